using System.Diagnostics;

namespace Kiln.Interop.Tests;

/// <summary>Kiln's nodes on this machine's own loopback interface, where a browser can reach them.</summary>
public sealed class Loopback : IDisposable
{
    private readonly List<LanProcess> _processes = [];

    public TempFolder Folder { get; } = new();

    public LanProcess Start(params string[] arguments)
    {
        string[] all = [.. arguments, "--interface", "lo", "--json", "--state", Folder["state"]];
        var start = new ProcessStartInfo(KilnProcess.Executable, all) { WorkingDirectory = Folder.Path };
        _processes.Add(new LanProcess(start, string.Join(' ', all)));
        return _processes[^1];
    }

    public void Dispose()
    {
        _processes.ForEach(process => process.Kill());
        _processes.ForEach(process => process.Dispose());
        Folder.Dispose();
    }
}
