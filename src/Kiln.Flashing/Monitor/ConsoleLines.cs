using System.Text;
using System.Text.RegularExpressions;

namespace Kiln.Flashing;

/// <summary>Turns a device's console output into the lines that a terminal would have shown.</summary>
internal sealed partial class ConsoleLines
{
    private const int LongestLine = 4096;
    private const int LongestSequence = 32;

    private readonly Decoder _decoder = Encoding.UTF8.GetDecoder();
    private readonly StringBuilder _line = new();
    private string? _sequence;
    private int _cursor;
    private DateTimeOffset? _started;

    public string Unfinished => _line.ToString();

    /// <summary>The pairing code in a line: as the SDK prints it, or in its link to a QR code.</summary>
    public static string? PairingCodeIn(string line) =>
        PairingCode().Match(line.Replace("MT%3A", "MT:", StringComparison.OrdinalIgnoreCase)) is { Success: true } match
            ? match.Value
            : null;

    public List<MonitorEvent> Feed(ReadOnlySpan<byte> bytes, DateTimeOffset now)
    {
        List<MonitorEvent> lines = [];
        var text = new char[Encoding.UTF8.GetMaxCharCount(bytes.Length)];
        foreach (var character in text.AsSpan(0, _decoder.GetChars(bytes, text, flush: false)))
        {
            if (character != '\n')
            {
                Take(character, now);
            }

            if (character == '\n' || _line.Length >= LongestLine)
            {
                lines.Add(Finish(now));
            }
        }

        return lines;
    }

    public MonitorEvent Finish(DateTimeOffset now)
    {
        var line = new MonitorEvent(MonitorEventKind.Line, _started ?? now, _line.ToString().TrimEnd());
        (_sequence, _cursor, _started) = (null, 0, null);
        _line.Clear();
        return line;
    }

    [GeneratedRegex(@"\bMT:[0-9A-Z.\-]{19,252}")]
    private static partial Regex PairingCode();

    private void Take(char character, DateTimeOffset now)
    {
        if (_sequence is not null)
        {
            Continue(_sequence + character);
            return;
        }

        switch (character)
        {
            case '\e':
                _sequence = "";
                break;
            case '\r':
                _cursor = 0;
                break;
            case '\b':
                _cursor = Math.Max(0, _cursor - 1);
                break;
            case '\t' or >= ' ':
                _started = _cursor == 0 ? now : _started;
                _line.Remove(_cursor, Math.Min(1, _line.Length - _cursor)).Insert(_cursor++, character);
                break;
        }
    }

    // Zephyr's shell takes its prompt back before each log line: it moves left, and erases from there.
    private void Continue(string sequence)
    {
        var ends = sequence[0] != '[' || sequence is [_, .., >= '@' and <= '~'] || sequence.Length > LongestSequence;
        _sequence = ends ? null : sequence;
        if (sequence is ['[', .. var count, 'D'])
        {
            _cursor = Math.Max(0, _cursor - (ushort.TryParse(count, out var columns) ? columns : 1));
        }
        else if (sequence is "[J" or "[K" or "[0J" or "[0K")
        {
            _line.Length = _cursor;
        }
    }
}
