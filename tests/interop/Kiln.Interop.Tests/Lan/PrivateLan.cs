using System.Diagnostics;

namespace Kiln.Interop.Tests;

/// <summary>A link with no route out, from peer/lan. Everything started on it ends with it, or with the test run.</summary>
public sealed class PrivateLan : IDisposable
{
    // What the rigs tell the programs inside them.
    private static readonly string[] Variables =
    [
        "PEER_LAN",
        "DBUS_SYSTEM_BUS_ADDRESS",
        "RADIO_BLUETOOTH",
        "OPENTHREAD",
        "MESH",
        "MESH_POLL",
        "DATASET",
    ];

    private readonly Process _lan;
    private readonly int _holder;
    private readonly Dictionary<string, string> _environment;
    private readonly List<LanProcess> _processes = [];

    public PrivateLan()
        : this([Peer("lan")]) { }

    /// <param name="rig">A command that runs its arguments inside peer/lan. See <see cref="RadioFixture"/>.</param>
    public PrivateLan(string[] rig)
    {
        Judge.RequireLinux("Matter nodes are tested in a network namespace");
        // cat keeps the link up until its input closes.
        _lan = Process.Start(
            new ProcessStartInfo(
                "bash",
                [.. rig, "sh", "-c", $"echo $$; {string.Concat(Variables.Select(name => $"echo ${name}; "))}exec cat"]
            )
            {
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            }
        );
        var errors = _lan.StandardError.ReadToEndAsync();
        var inside = _lan.StandardOutput.ReadLine()
            ?? throw new InvalidOperationException(
                $"Cannot make the private link: {errors.Result} See docs/testing.md."
            );
        _holder = Family(_lan.Id).First(id => ReadProc(id, "status").Contains($"\t{inside}\nNSpgid:"));
        _environment = Variables.ToDictionary(name => name, _ => _lan.StandardOutput.ReadLine());
    }

    public TempFolder Folder { get; private set; } = new();

    /// <summary>The system bus of radio/bluetooth, as the test's own process reaches it.</summary>
    public string BusAddress =>
        _environment["DBUS_SYSTEM_BUS_ADDRESS"].Replace("unix:path=", $"unix:path=/proc/{_holder}/root");

    /// <summary>The dataset of radio/mesh, in hexadecimal.</summary>
    public string Dataset => _environment["DATASET"];

    public static string Radio(string name) => Repository.PathOf($"tests/interop/radio/{name}");

    public static string Peer(string name) => Repository.PathOf($"tests/interop/peer/{name}");

    /// <summary>Starts a program on host 1, which every program shares unless it is given a host of its own.</summary>
    public LanProcess Start(params string[] command)
    {
        string[] asUser = Environment.IsPrivilegedProcess ? [] : ["--user", "--preserve-credentials"];
        var start = new ProcessStartInfo(
            "nsenter",
            ["--target", $"{_holder}", .. asUser, "--net", "--pid", "--mount", $"--wd={Folder.Path}", .. command]
        );
        foreach (var (name, value) in _environment)
        {
            start.Environment[name] = value;
        }

        // Without a bus of the rig's, Kiln would use the real machine's Bluetooth.
        if (_environment["RADIO_BLUETOOTH"] == "")
        {
            start.Environment["DBUS_SYSTEM_BUS_ADDRESS"] = $"unix:path={Folder["no-bus"]}";
        }

        start.Environment["KILN_STATE"] = Folder["state"];
        _processes.Add(new LanProcess(start, string.Join(' ', command)));
        return _processes[^1];
    }

    public LanProcess StartOnHost(int host, params string[] command) =>
        Start(["bash", Peer("lan"), "--host", $"{host}", .. command]);

    /// <summary>Runs a program that must succeed.</summary>
    public async Task<LanProcess> RunAsync(params string[] command)
    {
        var process = Start(command);
        Assert.That(await process.ExitCodeAsync(), Is.Zero, Transcript);
        return process;
    }

    public string Transcript() => string.Join("\n\n", _processes);

    /// <summary>Ends all that was started, and takes a new folder. The link and its rigs stay.</summary>
    public void Clear()
    {
        _processes.ForEach(process => process.KillAll());
        _processes.ForEach(process => process.Dispose());
        _processes.Clear();
        Folder.Dispose();
        Folder = new();
    }

    public void Dispose()
    {
        _lan.StandardInput.Close();
        _lan.WaitForExit();
        _lan.Dispose();
        _processes.ForEach(process => process.Dispose());
        Folder.Dispose();
    }

    private static IEnumerable<int> Family(int id) =>
        ReadProc(id, $"task/{id}/children")
            .Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(int.Parse)
            .SelectMany(Family)
            .Append(id);

    private static string ReadProc(int id, string name)
    {
        try
        {
            return File.ReadAllText($"/proc/{id}/{name}");
        }
        catch (IOException)
        {
            // One of a rig's passing helpers.
            return "";
        }
    }
}
