using Kiln.Core;

namespace Kiln.Cli.Shell;

/// <summary>A table at the bottom of a terminal that is drawn again each second, with ordinary lines scrolling above it.</summary>
internal sealed class LiveTable : IDisposable
{
    private readonly Func<IEnumerable<string[]>> _rows;
    private readonly Timer _timer;
    private readonly Lock _lock = new();
    private List<string> _shown = [];

    /// <param name="rows">The heading first. With no more than that, nothing is drawn.</param>
    public LiveTable(Func<IEnumerable<string[]>> rows)
    {
        _rows = rows;
        _timer = new Timer(_ => Refresh(), null, 1000, 1000);
    }

    public void PrintAbove(List<string> lines) => Draw(lines, null);

    public void Dispose()
    {
        _timer.Dispose();
        Refresh();
    }

    private void Refresh()
    {
        try
        {
            // A line that wrapped, or scrolled off the top, could not be erased again.
            var (width, height) = (Math.Max(20, Console.WindowWidth - 1), Math.Max(3, Console.WindowHeight / 2));
            var lines = Terminal.Columns(_rows()).ConvertAll(line => line.Length > width ? line[..width] : line);
            Draw(
                [],
                lines.Count < 2 ? []
                    : lines.Count <= height ? ["", .. lines]
                    : ["", .. lines[..height], $"and {lines.Count - height} more"]
            );
        }
        catch (KilnException)
        {
            // The source is busy or gone. The table stays as it is, and the log says what matters.
        }
    }

    private void Draw(List<string> above, List<string>? table)
    {
        lock (_lock)
        {
            if (above.Count > 0 || table?.SequenceEqual(_shown) == false)
            {
                Console.Out.Write(_shown.Count > 0 ? $"\e[{_shown.Count}F\e[J" : "");
                _shown = table ?? _shown;
                above.Concat(_shown).ToList().ForEach(Terminal.Line);
            }
        }
    }
}
