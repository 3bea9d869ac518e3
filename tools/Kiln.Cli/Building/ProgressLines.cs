using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Releases;

namespace Kiln.Cli.Building;

/// <summary>A line for each build on stderr. In a terminal they stay at the bottom; in a log, each tells of its end.</summary>
internal sealed class ProgressLines(IReadOnlyList<BuildRequest> requests) : IProgress<BuildProgress>
{
    private readonly Dictionary<string, string> _steps = requests.ToDictionary(NameOf, _ => "waiting");
    private readonly bool _redraws = TerminalState.CanDraw;
    private readonly Lock _gate = new();
    private int _drawn;

    public void Report(BuildProgress value)
    {
        lock (_gate)
        {
            _steps[NameOf(value.Request)] = value.Step;
            if (!_redraws && requests.Count > 1 && value.Step is "done" or "failed")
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

    public void Clear()
    {
        Console.Error.Write(_drawn > 0 ? $"\e[{_drawn}F\e[J" : "");
        _drawn = 0;
    }

    private static string NameOf(BuildRequest request) => $"{request.Board.Name} ({request.Type})";

    private void Redraw()
    {
        if (_redraws)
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
