using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Releases;

namespace Kiln.Cli.Building;

/// <summary>A line for each build on stderr. In a terminal they stay at the bottom; in a log, each tells of its end.</summary>
internal sealed class ProgressLines : IProgress<BuildProgress>
{
    private readonly Dictionary<string, string> _steps = [];
    private readonly bool _redraws = TerminalState.CanDraw;
    private readonly Lock _gate = new();
    private int _drawn;

    public void Report(BuildProgress value)
    {
        lock (_gate)
        {
            _steps[NameOf(value.Request)] = value.Step;
            if (!_redraws && _steps.Count > 1 && value.Step is "done" or "failed")
            {
                Terminal.Note($"{NameOf(value.Request)}: {value.Step}");
            }

            Redraw();
        }
    }

    public void Note(string line)
    {
        lock (_gate)
        {
            Clear();
            Terminal.Note(line);
            Redraw();
        }
    }

    /// <summary>Takes the lines away for good.</summary>
    public void End()
    {
        Clear();
        _steps.Clear();
    }

    private void Clear()
    {
        Console.Error.Write(_drawn > 0 ? $"\e[{_drawn}F\e[J" : "");
        _drawn = 0;
    }

    private static string NameOf(BuildRequest request) => $"{request.Board.Name} ({request.Type})";

    private void Redraw()
    {
        if (_redraws && _steps.Count > 0)
        {
            var width = _steps.Keys.Max(name => name.Length);
            Clear();
            Console.Error.Write(
                string.Concat(
                    _steps.Select(build => $"  {TerminalText.Escape(build.Key.PadRight(width))}  {build.Value}\n")
                )
            );
            _drawn = _steps.Count;
        }
    }
}
