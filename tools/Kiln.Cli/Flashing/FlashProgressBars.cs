using System.CommandLine;
using System.Diagnostics;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Flashing;
using Microsoft.Extensions.Logging;

namespace Kiln.Cli.Flashing;

/// <summary>
/// A line for each step. An upload is a bar at the foot of a terminal, one for each board, and a line for each tenth
/// when the output is piped.
/// </summary>
internal sealed class FlashProgressBars : IProgress<FlashProgress>, IDisposable
{
    private const int BarWidth = 20;

    private static readonly TimeSpan RedrawEvery = TimeSpan.FromMilliseconds(100);

    private readonly bool _draws = TerminalState.CanDraw;
    private readonly Lock _lock = new();
    private readonly SortedDictionary<string, Upload> _uploads = [];
    private int _rowsDrawn;
    private long _drawnAt;

    public FlashProgressBars(ParseResult parsed) =>
        Logger = new LineLogger(Note, parsed.GetValue(CommonOptions.Verbose) ? LogLevel.Debug : LogLevel.Information);

    /// <summary>Prints above the bars.</summary>
    public ILogger Logger { get; }

    public void Report(FlashProgress value)
    {
        lock (_lock)
        {
            var (key, label) = (
                value.Device ?? "",
                value.Device is null ? value.Step : $"{value.Device}: {value.Step}"
            );
            if (value.Total == 0)
            {
                if (_uploads.Remove(key, out var finished) && _draws)
                {
                    Note(finished.Describe(withBar: false));
                }

                Note(label);
                return;
            }

            var before = _uploads.GetValueOrDefault(key) is { } known && known.Label == label ? known : null;
            var upload = _uploads[key] = (before ?? new(label, value.Total)).At(value.Done);
            if (_draws && Stopwatch.GetElapsedTime(_drawnAt) > RedrawEvery)
            {
                Redraw(null);
            }
            else if (!_draws && upload.Tenths != before?.Tenths)
            {
                Terminal.Note(upload.Describe(withBar: false));
            }
        }
    }

    public void Dispose()
    {
        lock (_lock)
        {
            _uploads.Clear();
            Redraw(null);
        }
    }

    private void Note(string text)
    {
        lock (_lock)
        {
            Redraw(text);
        }
    }

    private void Redraw(string? note)
    {
        Console.Error.Write(_rowsDrawn > 0 ? $"\e[{_rowsDrawn}A\r\e[J" : "");
        if (note is not null)
        {
            Terminal.Note(note);
        }

        // A row that wrapped would spoil the count of rows to go back.
        var rows = _draws
            ? _uploads.Values.Select(upload => TerminalText.Escape(upload.Describe(withBar: true))).ToList()
            : [];
        rows.ForEach(row => Console.Error.WriteLine(row[..Math.Min(row.Length, TerminalState.Width - 1)]));
        (_rowsDrawn, _drawnAt) = (rows.Count, Stopwatch.GetTimestamp());
    }

    private sealed record Upload(string Label, long Total)
    {
        private long Done { get; init; }

        // The rate counts from the first answer, which comes after an erase and may say that much is there already.
        private (long Done, long Time)? First { get; init; }

        public long Tenths => Done * 10 / Total;

        public Upload At(long done) =>
            this with
            {
                Done = done,
                First =
                    First?.Done <= done ? First
                    : done > 0 ? (done, Stopwatch.GetTimestamp())
                    : null,
            };

        public string Describe(bool withBar)
        {
            var filled = (int)(Done * BarWidth / Total);
            var amount = withBar
                ? $"[{new string('#', filled).PadRight(BarWidth, '-')}] {Done * 100 / Total,3}%"
                : $"{Done:N0} of {Total:N0} bytes";
            if (First is not { } first || Done == first.Done)
            {
                return $"{Label}: {amount}";
            }

            var rate = (Done - first.Done) / Stopwatch.GetElapsedTime(first.Time).TotalSeconds;
            var left = (long)Math.Ceiling((Total - Done) / rate);
            return $"{Label}: {amount}, {rate / 1024:N1} KiB/s{(Done < Total ? $", {left / 60}:{left % 60:00} left" : "")}";
        }
    }
}
