using System.Diagnostics;
using Tmds.DBus.Protocol;

namespace Kiln.Interop.Tests;

/// <summary>A bus of the test's own, and on it a stand-in for the faults that the real BlueZ cannot be made to show.</summary>
public sealed class FakeBlueZ : IPathMethodHandler, IDisposable
{
    public const string Address = "C0:00:00:00:00:01";

    private const string Device = "/org/bluez/hci0/dev_C0_00_00_00_00_01";

    // The D-Bus client misreads an address with an accent, as a TempFolder has.
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("kiln-bus-");
    private readonly Process _bus;
    private readonly DBusConnection _daemon;
    private bool _resolved;

    /// <param name="rule">Is added to the bus's policy.</param>
    public FakeBlueZ(string rule = "")
    {
        Judge.RequireLinux("the stand-in needs dbus-daemon");
        var configuration = $"{_folder.FullName}/bus.conf";
        File.WriteAllText(
            configuration,
            $"""
            <busconfig>
              <listen>unix:path={_folder.FullName}/bus</listen>
              <policy context="default">
                <allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/>{rule}
              </policy>
            </busconfig>
            """
        );
        _bus = Process.Start(
            new ProcessStartInfo("dbus-daemon", [$"--config-file={configuration}", "--nofork", "--print-address"])
            {
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            }
        );
        BusAddress = _bus.StandardOutput.ReadLine()
            ?? throw new InvalidOperationException($"dbus-daemon did not start: {_bus.StandardError.ReadToEnd()}");
        _daemon = new(BusAddress);
    }

    public string BusAddress { get; }

    /// <summary>The properties of hci0, or null for no adapter.</summary>
    public Dictionary<string, VariantValue> Adapter { get; init; } = new() { ["Powered"] = true };

    /// <summary>How many calls of Connect are aborted.</summary>
    public int Aborts { get; set; }

    /// <summary>A method that is left unanswered, as Connect is while BlueZ waits for an advertisement.</summary>
    public string HangsIn { get; init; }

    public bool IsPaired { get; init; }

    /// <summary>The calls on adapters and devices.</summary>
    public System.Collections.Concurrent.ConcurrentQueue<string> Calls { get; } = [];

    public string Path => "/";

    public bool HandlesChildPaths => true;

    public async Task StartDaemonAsync()
    {
        await _daemon.ConnectAsync();
        _daemon.AddMethodHandler(this);
        await _daemon.RequestNameAsync("org.bluez", RequestNameOptions.None);
    }

    public void EndDaemon() => _daemon.Dispose();

    public void EndBus() => _bus.Kill();

    public ValueTask HandleMethodAsync(MethodContext context)
    {
        var method = context.Request.MemberAsString;
        if (context.Request.PathAsString != "/")
        {
            Calls.Enqueue(method);
        }

        if (method == "GetManagedObjects")
        {
            ListObjects(context);
        }
        else if (method == HangsIn)
        {
            context.DisposesAsynchronously = true;
        }
        else if (method == "Connect" && Aborts-- > 0)
        {
            context.ReplyError("org.bluez.Error.Failed", "le-connection-abort-by-local");
        }
        else
        {
            using var reply = context.CreateReplyWriter(null);
            context.Reply(reply.CreateMessage());
            if (method == "Connect")
            {
                Resolve();
            }
        }

        return ValueTask.CompletedTask;
    }

    public void Dispose()
    {
        EndDaemon();
        EndBus();
        _bus.WaitForExit();
        _bus.Dispose();
        _folder.Delete(recursive: true);
    }

    private void Resolve()
    {
        _resolved = true;
        using var signal = _daemon.GetMessageWriter();
        signal.WriteSignalHeader(null, Device, "org.freedesktop.DBus.Properties", "PropertiesChanged", "sa{sv}as");
        signal.WriteString("org.bluez.Device1");
        signal.WriteDictionary(new Dictionary<string, VariantValue> { ["ServicesResolved"] = true });
        signal.WriteArray(Array.Empty<string>());
        _daemon.TrySendMessage(signal.CreateMessage());
    }

    private void ListObjects(MethodContext context)
    {
        (string Path, string Interface, Dictionary<string, VariantValue> Properties)[] objects =
        [
            ("/org/bluez/hci0", "org.bluez.Adapter1", Adapter),
            (
                Device,
                "org.bluez.Device1",
                new()
                {
                    ["Address"] = Address,
                    ["Paired"] = IsPaired,
                    ["ServicesResolved"] = _resolved,
                }
            ),
        ];
        using var reply = context.CreateReplyWriter("a{oa{sa{sv}}}");
        var all = reply.WriteDictionaryStart();
        foreach (var (path, name, properties) in Adapter is null ? [] : objects)
        {
            reply.WriteDictionaryEntryStart();
            reply.WriteObjectPath(path);
            var interfaces = reply.WriteDictionaryStart();
            reply.WriteDictionaryEntryStart();
            reply.WriteString(name);
            reply.WriteDictionary(properties);
            reply.WriteDictionaryEnd(interfaces);
        }

        reply.WriteDictionaryEnd(all);
        context.Reply(reply.CreateMessage());
    }
}
