using System.Diagnostics;

namespace Kiln.Interop.Tests;

/// <summary>A link with no route out, from peer/lan. Everything started on it ends with it, or with the test run.</summary>
public sealed class PrivateLan : IDisposable
{
    private readonly Process _lan;
    private readonly string _namespace;
    private readonly int _firstProcess;
    private readonly List<LanProcess> _processes = [];

    public PrivateLan()
    {
        Judge.RequireLinux("Matter nodes are tested in a network namespace");
        // cat keeps the link up until its input closes.
        _lan = Process.Start(
            new ProcessStartInfo("bash", [Peer("lan"), "sh", "-c", "echo $PEER_LAN; exec cat"])
            {
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            }
        );
        _namespace = _lan.StandardOutput.ReadLine()
            ?? throw new InvalidOperationException(
                $"Cannot make a network namespace: {_lan.StandardError.ReadToEnd()} See docs/testing.md."
            );
        _firstProcess = LanProcess.ChildOf(LanProcess.ChildOf(_lan.Id));
    }

    public TempFolder Folder { get; } = new();

    public static string Peer(string name) => Repository.PathOf($"tests/interop/peer/{name}");

    /// <summary>Starts a program on host 1, which every program shares unless it is given a host of its own.</summary>
    public LanProcess Start(params string[] command)
    {
        string[] asUser = Environment.IsPrivilegedProcess ? [] : ["--user", "--preserve-credentials"];
        var start = new ProcessStartInfo(
            "nsenter",
            ["--target", $"{_firstProcess}", .. asUser, "--net", "--pid", "--mount", $"--wd={Folder.Path}", .. command]
        );
        start.Environment["PEER_LAN"] = _namespace;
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

    public void Dispose()
    {
        _lan.StandardInput.Close();
        _lan.WaitForExit();
        _lan.Dispose();
        _processes.ForEach(process => process.Dispose());
        Folder.Dispose();
    }
}
