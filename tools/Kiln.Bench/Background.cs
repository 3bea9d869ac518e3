using System.Diagnostics;
using System.Globalization;
using Kiln.Core;

namespace Kiln.Bench;

/// <summary>A program that runs beside a benchmark, and whose use of CPU and memory is read from /proc.</summary>
internal sealed class Background : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly Process _process;
    private readonly List<(string Text, TimeSpan At)> _lines = [];

    public Background(ToolCommand command)
    {
        var start = new ProcessStartInfo(command.Program, command.Arguments)
        {
            WorkingDirectory = command.WorkingFolder,
        };
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        command.Environment.ToList().ForEach(variable => start.Environment[variable.Key] = variable.Value);
        _process = Process.Start(start)!;
        _process.OutputDataReceived += Collect;
        _process.ErrorDataReceived += Collect;
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    public TimeSpan Age => _clock.Elapsed;

    /// <summary>From the scheduler's nanoseconds for each thread. The process's own count has steps of 10 ms.</summary>
    public double CpuMilliseconds =>
        Directory
            .GetDirectories($"/proc/{_process.Id}/task")
            .Sum(thread =>
                double.Parse(
                    File.ReadAllText(Path.Join(thread, "schedstat")).Split(' ')[0],
                    CultureInfo.InvariantCulture
                )
            ) / 1e6;

    public double PeakMiB =>
        double.Parse(
            File.ReadLines($"/proc/{_process.Id}/status")
                .First(line => line.StartsWith("VmHWM", StringComparison.Ordinal))[6..^2],
            CultureInfo.InvariantCulture
        ) / 1024;

    /// <summary>The time from the program's start to its first line with this text.</summary>
    public async Task<TimeSpan> LineAsync(string part)
    {
        for (var waited = Stopwatch.StartNew(); waited.Elapsed < Patience && !_process.HasExited; await Task.Delay(5))
        {
            lock (_lines)
            {
                if (_lines.Find(line => line.Text.Contains(part, StringComparison.Ordinal)) is { Text: not null } found)
                {
                    return found.At;
                }
            }
        }

        lock (_lines)
        {
            var last = _lines.Select(line => line.Text).Where(text => text != "").TakeLast(10);
            throw new KilnException(
                $"{string.Join(' ', _process.StartInfo.ArgumentList)} never printed '{part}'. It ended with: {string.Join(" | ", last)}"
            );
        }
    }

    public void Dispose()
    {
        _process.Kill(entireProcessTree: true);
        _process.WaitForExit();
        _process.Dispose();
    }

    private void Collect(object sender, DataReceivedEventArgs line)
    {
        lock (_lines)
        {
            _lines.Add((line.Data ?? "", _clock.Elapsed));
        }
    }
}
