using Kiln.Core;

namespace Kiln.Images;

/// <summary>
/// A protocol buffer's fields, of the two wire types that Nordic's init packet uses: numbers and bytes.
/// </summary>
internal sealed class Protobuf
{
    private const int NumberType = 0;
    private const int BytesType = 2;

    private readonly List<(ulong Field, uint Number, byte[]? Bytes)> _fields = [];

    /// <exception cref="InvalidDataException">The message is malformed.</exception>
    public Protobuf(ReadOnlySpan<byte> message)
    {
        var reader = new BufferReader(message);
        while (reader.Remaining > 0)
        {
            var (key, value) = (ReadVarint(ref reader), ReadVarint(ref reader));
            _fields.Add((key >> 3, value, (key & 7) == BytesType ? reader.ReadBytes(value).ToArray() : null));
            if (reader.Failed || (key & 7) is not (NumberType or BytesType))
            {
                throw new InvalidDataException();
            }
        }
    }

    public static byte[] Field(int field, uint number) =>
        [.. Varint((uint)(field << 3) | NumberType), .. Varint(number)];

    public static byte[] Field(int field, ReadOnlySpan<byte> bytes) =>
        [.. Varint((uint)(field << 3) | BytesType), .. Varint((uint)bytes.Length), .. bytes];

    public static byte[] Varint(uint value) =>
        value < 0x80 ? [(byte)value] : [(byte)(value | 0x80), .. Varint(value >> 7)];

    public uint Number(uint field) => _fields.FindLast(found => found.Field == field && found.Bytes is null).Number;

    public byte[]? Bytes(uint field) => _fields.FindLast(found => found.Field == field).Bytes;

    public Protobuf Message(uint field) => new(Bytes(field) ?? throw new InvalidDataException());

    public List<uint> PackedNumbers(uint field)
    {
        var reader = new BufferReader(Bytes(field));
        List<uint> numbers = [];
        while (reader.Remaining > 0)
        {
            numbers.Add(ReadVarint(ref reader));
        }

        return reader.Failed ? throw new InvalidDataException() : numbers;
    }

    private static uint ReadVarint(ref BufferReader reader)
    {
        uint value = 0;
        for (var shift = 0; shift < 32; shift += 7)
        {
            var next = reader.ReadByte();
            value |= (uint)(next & 0x7F) << shift;
            if (next < 0x80)
            {
                return value;
            }
        }

        throw new InvalidDataException();
    }
}
