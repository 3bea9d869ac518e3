using System.Buffers.Binary;
using Kiln.Core;

namespace Kiln.Images;

internal enum IntelHexRecord : byte
{
    Data,
    End,
    SegmentAddress,
    SegmentStart,
    LinearAddress,
    LinearStart,
}

/// <summary>The state of reading one HEX file.</summary>
internal sealed class IntelHexReader(string name)
{
    private readonly List<Run> _runs = [];
    private Memory<byte> _data;
    private int _length;
    private int _line;
    private uint _base;
    private bool _segmented;
    private bool _ended;
    private uint? _entryPoint;

    // DOS tools end a text file with Ctrl-Z.
    private static ReadOnlySpan<byte> Blanks => " \t\x1A"u8;

    public static bool StartsComment(char first) => first is ';' or '#' or '/';

    public static byte Checksum(ReadOnlySpan<byte> bytes)
    {
        var sum = 0;
        foreach (var value in bytes)
        {
            sum -= value;
        }

        return (byte)sum;
    }

    public MemoryImage Read(ReadOnlySpan<byte> text)
    {
        if (text.IsEmpty)
        {
            throw new DamagedDataException($"{name} is empty. Copy or build it again.");
        }

        _data = LargeBuffers.Take(text.Length / 2);
        Span<byte> record = stackalloc byte[byte.MaxValue + 5];
        while (!text.IsEmpty)
        {
            _line++;
            var length = text.IndexOfAny((byte)'\r', (byte)'\n') is var found and >= 0 ? found : text.Length;
            // Nearly no line has blanks, and trimming is a tenth of the work.
            var line = text[..length] is [(byte)':', .., > (byte)' '] bare ? bare : text[..length].Trim(Blanks);
            text = text[length..];
            text = text[(text is [(byte)'\r', (byte)'\n', ..] ? 2 : Math.Min(1, text.Length))..];
            if (!line.IsEmpty && !StartsComment((char)line[0]))
            {
                Apply(Decode(line, record));
            }
        }

        return _ended
            ? MemoryImage.FromSegments(Arrange(), name, _entryPoint)
            : throw new DamagedDataException(
                $"{name} ends after line {_line} without an end-of-file record, so it was cut short. "
                    + "Copy or build it again."
            );
    }

    private ReadOnlySpan<byte> Decode(ReadOnlySpan<byte> line, Span<byte> record)
    {
        var length = line.Length / 2;
        if (line[0] != ':' || length < 5 || length > record.Length || !HexDigits.TryDecode(line[1..], record))
        {
            throw Damaged(
                "this is not an Intel HEX record, which is a colon and 5 to 260 pairs of hexadecimal digits."
            );
        }

        record = record[..length];
        var checksum = Checksum(record[..^1]);
        return record[0] != length - 5
                ? throw Damaged($"the record says it has {record[0]} bytes, but has {length - 5}.")
            : record[^1] != checksum
                ? throw Damaged($"the checksum is {record[^1]:X2}, but the bytes give {checksum:X2}.")
            : _ended ? throw Damaged("a record follows the end-of-file record. Join HEX files with 'kiln image merge'.")
            : record;
    }

    private void Apply(ReadOnlySpan<byte> record)
    {
        var offset = BinaryPrimitives.ReadUInt16BigEndian(record[1..]);
        var content = record[4..^1];
        switch ((IntelHexRecord)record[3], content.Length)
        {
            case (IntelHexRecord.Data, _):
                // An offset wraps within its 64 KiB segment, but a linear address only at 4 GiB.
                var room = _segmented ? 0x10000 - offset : MemoryImage.AddressSpace - (_base + offset);
                var beforeWrap = (int)Math.Min(room, content.Length);
                Add(_base + offset, content[..beforeWrap]);
                Add(_segmented ? _base : 0, content[beforeWrap..]);
                break;
            case (IntelHexRecord.End, 0):
                _ended = true;
                break;
            case (IntelHexRecord.SegmentAddress, 2):
                (_base, _segmented) = (Word(content) << 4, true);
                break;
            case (IntelHexRecord.LinearAddress, 2):
                (_base, _segmented) = (Word(content) << 16, false);
                break;
            case (IntelHexRecord.SegmentStart, 4):
                _entryPoint ??= (Word(content) << 4) + Word(content[2..]);
                break;
            case (IntelHexRecord.LinearStart, 4):
                _entryPoint ??= BinaryPrimitives.ReadUInt32BigEndian(content);
                break;
            default:
                throw Damaged($"Intel HEX has no record of type {record[3]:X2} with {content.Length} bytes.");
        }
    }

    private void Add(uint address, ReadOnlySpan<byte> content)
    {
        if (content.IsEmpty)
        {
            return;
        }

        if (_runs.Count == 0 || _runs[^1].End != address)
        {
            _runs.Add(new Run(address, _length, _line));
        }

        _runs[^1].Length += content.Length;
        content.CopyTo(_data.Span[_length..]);
        _length += content.Length;
    }

    // A file may repeat bytes, but not contradict them. Sorting first keeps any order of records at n log n.
    private List<MemorySegment> Arrange()
    {
        List<MemorySegment> segments = [];
        Run? furthest = null;
        foreach (var run in _runs.OrderBy(run => run.Address))
        {
            var bytes = _data.Slice(run.Offset, run.Length);
            var repeated = (int)Math.Clamp((furthest?.End ?? 0) - run.Address, 0, run.Length);
            if (repeated > 0)
            {
                var earlier = _data.Span.Slice(furthest!.Offset + (int)(run.Address - furthest.Address), repeated);
                if (earlier.CommonPrefixLength(bytes.Span) is var same && same < repeated)
                {
                    _line = Math.Max(run.Line, furthest.Line);
                    throw Damaged(
                        $"the data from here on and that from line {Math.Min(run.Line, furthest.Line)} on give "
                            + $"address 0x{run.Address + same:X8} different values."
                    );
                }
            }

            if (repeated < run.Length)
            {
                segments.Add(new MemorySegment(run.Address + (uint)repeated, bytes[repeated..]));
                furthest = run;
            }
        }

        return segments;
    }

    private static uint Word(ReadOnlySpan<byte> bytes) => BinaryPrimitives.ReadUInt16BigEndian(bytes);

    private DamagedDataException Damaged(string problem) => new($"{name}:{_line}: {problem}");

    /// <summary>Records that follow each other both in the file and in memory.</summary>
    private sealed record Run(uint Address, int Offset, int Line)
    {
        public int Length { get; set; }

        public long End => (long)Address + Length;
    }
}
