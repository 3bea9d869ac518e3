using Kiln.Core;

namespace Kiln.Images;

/// <summary>Takes LZMA's bits, each with the adaptive probability, out of 2048, that it is zero.</summary>
internal interface IBitCoder
{
    void Bit(ref ushort probability, int bit);

    /// <summary>Bits that are as likely to be one as zero.</summary>
    void EvenBits(uint value, int count);
}

/// <summary>Adds up what bits would cost, in sixteenths of a bit, and leaves the probabilities alone.</summary>
internal struct BitPricer : IBitCoder
{
    private static readonly int[] Prices =
    [
        .. Enumerable.Range(0, 128).Select(step => (int)Math.Round(-16 * Math.Log2((step + 0.5) / 128))),
    ];

    public int Price { get; private set; }

    public void Bit(ref ushort probability, int bit) =>
        Price += Prices[(bit == 0 ? probability : 2048 - probability) >> 4];

    public void EvenBits(uint value, int count) => Price += 16 * count;
}

/// <summary>LZMA's arithmetic coder.</summary>
internal struct RangeEncoder() : IBitCoder
{
    private readonly BufferWriter _output = new();
    private ulong _low;
    private uint _range = uint.MaxValue;

    // A later carry can still change the last byte and any run of 0xFF after it, so they are held back.
    private byte _heldByte;
    private int _heldCount = 1;

    /// <summary>How many bytes <see cref="Finish"/> would return.</summary>
    public readonly int Length => _output.Length + _heldCount + 4;

    public void Bit(ref ushort probability, int bit)
    {
        var bound = (_range >> 11) * probability;
        (_low, _range) = bit == 0 ? (_low, bound) : (_low + bound, _range - bound);
        probability = (ushort)(bit == 0 ? probability + ((2048 - probability) >> 5) : probability - (probability >> 5));
        Normalize();
    }

    public void EvenBits(uint value, int count)
    {
        while (count-- > 0)
        {
            _range >>= 1;
            _low += _range * ((value >> count) & 1);
            Normalize();
        }
    }

    public ReadOnlySpan<byte> Finish()
    {
        for (var index = 0; index < 5; index++)
        {
            ShiftOut();
        }

        return _output.Written;
    }

    private void Normalize()
    {
        if (_range < 1 << 24)
        {
            _range <<= 8;
            ShiftOut();
        }
    }

    private void ShiftOut()
    {
        if (_low >> 24 != 0xFF)
        {
            var carry = (byte)(_low >> 32);
            _output.WriteByte((byte)(_heldByte + carry));
            _output.Fill((byte)(0xFF + carry), _heldCount - 1);
            (_heldByte, _heldCount) = ((byte)(_low >> 24), 0);
        }

        _heldCount++;
        _low = (_low & 0xFFFFFF) << 8;
    }
}
