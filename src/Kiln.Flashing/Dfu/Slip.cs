using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>SLIP (RFC 1055): frames that end with one byte, which is escaped inside them.</summary>
internal sealed class Slip
{
    private const byte End = 0xC0;
    private const byte Escape = 0xDB;
    private const byte EscapedEnd = 0xDC;
    private const byte EscapedEscape = 0xDD;

    // No reply has more than a few dozen bytes. More is a log, or another protocol.
    private const int LongestFrame = 256;

    private readonly BufferWriter _frame = new();
    private bool _escaped;
    private bool _spoiled;

    public static void Write(BufferWriter output, ReadOnlySpan<byte> frame)
    {
        foreach (var value in frame)
        {
            output.WriteBytes(
                value switch
                {
                    End => [Escape, EscapedEnd],
                    Escape => [Escape, EscapedEscape],
                    _ => [value],
                }
            );
        }

        output.WriteByte(End);
    }

    /// <summary>Takes the next bytes from the port, and returns the intact frames that they complete.</summary>
    public List<byte[]> Feed(ReadOnlySpan<byte> bytes)
    {
        List<byte[]> frames = [];
        foreach (var value in bytes)
        {
            if (value == End)
            {
                if (!_spoiled && !_escaped && _frame.Length > 0)
                {
                    frames.Add(_frame.ToArray());
                }

                _frame.Truncate(0);
                _spoiled = false;
            }
            else if ((_escaped && value is not (EscapedEnd or EscapedEscape)) || _frame.Length == LongestFrame)
            {
                _spoiled = true;
            }
            else if (value != Escape)
            {
                _frame.WriteByte(
                    !_escaped ? value
                    : value == EscapedEnd ? End
                    : Escape
                );
            }

            _escaped = value == Escape;
        }

        return frames;
    }
}
