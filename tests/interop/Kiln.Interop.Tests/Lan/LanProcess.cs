using System.Diagnostics;
using System.Text.Json.Nodes;

namespace Kiln.Interop.Tests;

/// <summary>A program on the private link, and all that it has printed.</summary>
public sealed class LanProcess : IDisposable
{
    // Only ever waited out by a test that fails.
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    private readonly Process _process;
    private readonly string _name;
    private readonly List<string> _lines = [];

    public LanProcess(ProcessStartInfo start, string name)
    {
        start.RedirectStandardOutput = start.RedirectStandardError = start.RedirectStandardInput = true;
        (_process, _name) = (Process.Start(start), name);
        _process.OutputDataReceived += Collect;
        _process.ErrorDataReceived += Collect;
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    public string[] Lines
    {
        get
        {
            lock (_lines)
            {
                return [.. _lines];
            }
        }
    }

    public string Text => string.Join('\n', Lines);

    public IEnumerable<JsonNode> Documents =>
        Lines.Where(line => line.StartsWith("{\"")).Select(line => JsonNode.Parse(line));

    /// <summary>The one document that a command printed over several lines.</summary>
    public JsonNode Json =>
        JsonNode.Parse(
            string.Join('\n', Lines.SkipWhile(line => line != "{").TakeWhile(line => line != "}").Append("}"))
        );

    public static int ChildOf(int id) => int.Parse(File.ReadAllText($"/proc/{id}/task/{id}/children").Split(' ')[0]);

    public IEnumerable<JsonNode> Events(string name) => Documents.Where(document => (string)document["event"] == name);

    public Task<JsonNode> EventAsync(string name, Func<JsonNode, bool> where = null) =>
        WaitAsync(() => Events(name).FirstOrDefault(where ?? (_ => true)), $"the event {name}");

    public Task CountAsync(string name, int count) =>
        WaitAsync(() => Events(name).Skip(count - 1).FirstOrDefault(), $"{count} events {name}");

    public Task<string> LineAsync(string part) =>
        WaitAsync(() => Lines.FirstOrDefault(line => line.Contains(part)), part);

    public async Task<int> ExitCodeAsync()
    {
        await _process.WaitForExitAsync().WaitAsync(Patience);
        return _process.ExitCode;
    }

    /// <summary>Signals the program itself, which is a child of nsenter, and waits for its end.</summary>
    public Task<int> SignalAsync(string signal)
    {
        using var kill = Process.Start("bash", ["-c", "kill -s \"$0\" \"$1\"", signal, $"{ChildOf(_process.Id)}"]);
        kill.WaitForExit();
        return ExitCodeAsync();
    }

    public void Kill() => _process.Kill();

    /// <summary>Ends the program and all that it has started, as a power cut does.</summary>
    public void KillAll() => _process.Kill(entireProcessTree: true);

    public override string ToString() => $"$ {_name}\n{string.Join('\n', Lines.TakeLast(40))}";

    public void Dispose()
    {
        _process.WaitForExit();
        _process.Dispose();
    }

    private void Collect(object sender, DataReceivedEventArgs line)
    {
        if (line.Data is not null)
        {
            lock (_lines)
            {
                _lines.Add(line.Data);
            }
        }
    }

    private async Task<T> WaitAsync<T>(Func<T> find, string what)
        where T : class
    {
        for (var waited = Stopwatch.StartNew(); waited.Elapsed < Patience && !_process.HasExited; await Task.Delay(50))
        {
            if (find() is { } found)
            {
                return found;
            }
        }

        if (_process.HasExited)
        {
            await _process.WaitForExitAsync();
        }

        return find() ?? throw new AssertionException($"Never saw {what} from:\n{this}");
    }
}
