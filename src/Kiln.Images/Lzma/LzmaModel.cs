using System.Numerics;

namespace Kiln.Images;

/// <summary>Turns steps into bits, as the LZMA format defines. Pricing and writing share this one description.</summary>
internal sealed class LzmaModel(LzmaSettings settings, byte[] data)
{
    private const int States = 12;
    private const int MaxPositions = 16;
    private const int LiteralSize = 0x300;

    // Two choices, a tree of 8 bits for long copies, and for each position two trees of 3 bits for short ones.
    private const int LengthSize = 2 + 256 + (MaxPositions * 16);

    private readonly ushort[] _isCopy = Even(States * MaxPositions);
    private readonly ushort[] _isRecent = Even(States);
    private readonly ushort[] _whichRecent = Even(States * 3);
    private readonly ushort[] _isLongRepeat = Even(States * MaxPositions);
    private readonly ushort[] _literals = Even(LiteralSize << (settings.ContextBits + settings.LiteralPositionBits));
    private readonly ushort[] _newLengths = Even(LengthSize);
    private readonly ushort[] _recentLengths = Even(LengthSize);
    private readonly ushort[] _slots = Even(4 * 64);
    private readonly ushort[] _nearDistances = Even(14 * 32);
    private readonly ushort[] _farDistances = Even(16);

    public int Price(int position, in LzmaHistory history, LzmaStep step)
    {
        var pricer = default(BitPricer);
        Encode(ref pricer, position, history, step);
        return pricer.Price;
    }

    public void Encode<T>(ref T coder, int position, in LzmaHistory history, LzmaStep step)
        where T : struct, IBitCoder
    {
        var phase = position & ((1 << settings.PositionBits) - 1);
        var context = (history.State * MaxPositions) + phase;
        coder.Bit(ref _isCopy[context], step.IsLiteral ? 0 : 1);
        if (step.IsLiteral)
        {
            Literal(ref coder, position, history);
            return;
        }

        coder.Bit(ref _isRecent[history.State], step.Recent < 0 ? 0 : 1);
        if (step.Recent < 0)
        {
            Length(ref coder, _newLengths, step.Length, phase);
            Distance(ref coder, (uint)(step.Distance - 1), step.Length);
            return;
        }

        for (var rank = 0; rank <= Math.Min(step.Recent, 2); rank++)
        {
            coder.Bit(ref _whichRecent[(history.State * 3) + rank], step.Recent > rank ? 1 : 0);
        }

        if (step.Recent == 0)
        {
            coder.Bit(ref _isLongRepeat[context], step.Length > 1 ? 1 : 0);
        }

        if (step.Length > 1)
        {
            Length(ref coder, _recentLengths, step.Length, phase);
        }
    }

    // After a copy, the byte that would have continued it predicts the literal for as long as their bits agree.
    private void Literal<T>(ref T coder, int position, in LzmaHistory history)
        where T : struct, IBitCoder
    {
        var previous = position == 0 ? 0 : data[position - 1];
        var phase = position & ((1 << settings.LiteralPositionBits) - 1);
        var tree = _literals.AsSpan(
            LiteralSize * ((phase << settings.ContextBits) + (previous >> (8 - settings.ContextBits)))
        );
        var agrees = !history.AfterLiteral;
        var predicted = agrees ? data[position - history.First] : 0;
        for (int shift = 7, node = 1; shift >= 0; shift--)
        {
            int bit = (data[position] >> shift) & 1,
                predictedBit = (predicted >> shift) & 1;
            coder.Bit(ref tree[agrees ? ((1 + predictedBit) << 8) + node : node], bit);
            agrees &= bit == predictedBit;
            node = (node << 1) | bit;
        }
    }

    private void Distance<T>(ref T coder, uint distance, int length)
        where T : struct, IBitCoder
    {
        var extraBits = distance < 4 ? 0 : BitOperations.Log2(distance) - 1;
        var slot = (2 * extraBits) + (int)(distance >> extraBits);
        Tree(ref coder, _slots.AsSpan(64 * Math.Min(length - 2, 3)), slot, 6);
        if (slot < 14)
        {
            ReverseTree(ref coder, _nearDistances.AsSpan(32 * slot), distance, extraBits);
        }
        else
        {
            coder.EvenBits(distance >> 4, extraBits - 4);
            ReverseTree(ref coder, _farDistances, distance, 4);
        }
    }

    private static void Length<T>(ref T coder, ushort[] probabilities, int length, int phase)
        where T : struct, IBitCoder
    {
        length -= 2;
        coder.Bit(ref probabilities[0], length < 8 ? 0 : 1);
        if (length >= 8)
        {
            coder.Bit(ref probabilities[1], length < 16 ? 0 : 1);
        }

        if (length < 16)
        {
            Tree(ref coder, probabilities.AsSpan(2 + 256 + (16 * phase) + (length & 8)), length & 7, 3);
        }
        else
        {
            Tree(ref coder, probabilities.AsSpan(2), length - 16, 8);
        }
    }

    private static void Tree<T>(ref T coder, Span<ushort> tree, int value, int bits)
        where T : struct, IBitCoder
    {
        for (var node = 1; bits-- > 0;)
        {
            var bit = (value >> bits) & 1;
            coder.Bit(ref tree[node], bit);
            node = (node << 1) | bit;
        }
    }

    private static void ReverseTree<T>(ref T coder, Span<ushort> tree, uint value, int bits)
        where T : struct, IBitCoder
    {
        for (var node = 1; bits-- > 0; value >>= 1)
        {
            coder.Bit(ref tree[node], (int)(value & 1));
            node = (node << 1) | (int)(value & 1);
        }
    }

    private static ushort[] Even(int count)
    {
        var probabilities = new ushort[count];
        Array.Fill(probabilities, (ushort)1024);
        return probabilities;
    }
}
