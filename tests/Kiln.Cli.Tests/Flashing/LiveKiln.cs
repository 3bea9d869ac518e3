using System.Collections.Concurrent;
using System.Diagnostics;
using Kiln.StandIns;

namespace Kiln.Cli.Tests.Flashing;

/// <summary>A <c>kiln</c> that a test talks to while it runs, in a process group of its own as under a shell.</summary>
internal sealed class LiveKiln : IDisposable
{
    private readonly Process _process;
    private readonly ConcurrentQueue<string> _lines = new();

    public LiveKiln(TempFolder folder, KilnProcess settings, params string[] arguments)
    {
        // A test run that was started in the background hands SIGINT down as ignored.
        var start = new ProcessStartInfo(
            "setsid",
            ["env", "--default-signal=INT", KilnProcess.Executable, .. arguments]
        )
        {
            WorkingDirectory = folder.Path,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        settings.Environment.ToList().ForEach(variable => start.Environment[variable.Key] = variable.Value);
        _process = Process.Start(start);
        _process.OutputDataReceived += (_, line) => _lines.Enqueue(line.Data);
        _process.ErrorDataReceived += (_, line) => _lines.Enqueue(line.Data);
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    public string Text => string.Join('\n', _lines);

    public StreamWriter Input => _process.StandardInput;

    public async Task PrintsAsync(string text, int times = 1)
    {
        bool Printed() => _lines.Count(line => line?.Contains(text) == true) >= times;
        await Eventually.True(() => Printed() || _lines.Count(line => line is null) == 2);
        Assert.That(Printed(), Text);
    }

    /// <summary>Like the key, it reaches Kiln and the children that have stayed in its group.</summary>
    public void PressCtrlC() => Assert.That(kill(-_process.Id, 2), Is.Zero);

    public async Task<int> ExitAsync()
    {
        await _process.WaitForExitAsync().WaitAsync(TimeSpan.FromMinutes(1));
        return _process.ExitCode;
    }

    public void Dispose()
    {
        _process.Kill(entireProcessTree: true);
        _process.Dispose();
    }

    [System.Runtime.InteropServices.DllImport("libc")]
    private static extern int kill(int process, int signal);
}
