using Kiln.Core;

namespace Kiln.Images;

/// <summary>The end of a slot, where MCUboot keeps the state of an update. Flags hold 1 when set.</summary>
public sealed record McubootTrailer(
    ReadOnlyMemory<byte> Magic,
    byte ImageOk,
    byte CopyDone,
    byte SwapInfo,
    uint SwapSize
)
{
    private const int MagicLength = 16;
    private const int FieldCount = 4;

    public bool IsConfirmed => ImageOk == 1;

    private static ReadOnlySpan<byte> MagicForEight =>
        [0x77, 0xC2, 0x95, 0xF3, 0x60, 0xD2, 0xEF, 0x7F, 0x35, 0x52, 0x50, 0x0F, 0x2C, 0xB6, 0x79, 0x80];

    private static ReadOnlySpan<byte> MagicAfterAlignment =>
        [0x2D, 0xE1, 0x5D, 0x29, 0x41, 0x0B, 0x8D, 0x77, 0x67, 0x9C, 0x11, 0x0F, 0x1F, 0x8A];

    /// <param name="keyLength">What the bootloader stores of each slot's encryption key; 0 without encryption.</param>
    internal static long SizeFor(McubootOptions options, int keyLength)
    {
        var field = options.FieldSize;
        return Bytes.AlignUp(MagicLength, field)
            + (
                options.OverwriteOnly
                    ? 2 * field
                    : (3L * options.MaxSectors * options.Alignment)
                        + (2 * Bytes.AlignUp(keyLength, field))
                        + (FieldCount * field)
            );
    }

    /// <summary>The bytes that ask for an update, each with its distance from the end of the slot.</summary>
    internal static IEnumerable<(int FromEnd, byte[] Data)> Marks(McubootOptions options)
    {
        var field = options.FieldSize;
        if (options.Padding is SlotPadding.Test or SlotPadding.Confirmed && !options.OverwriteOnly)
        {
            var imageOk = Bytes.Repeat(options.ErasedValue, field);
            imageOk[0] = options.Padding == SlotPadding.Confirmed ? (byte)1 : options.ErasedValue;
            yield return (Bytes.AlignUp(MagicLength, field) + field, imageOk);
        }

        var alignment = options.Fields.Encode16((ushort)field);
        yield return (MagicLength, field == 8 ? [.. MagicForEight] : [.. alignment, .. MagicAfterAlignment]);
    }

    /// <param name="rest">Everything that follows an image's TLVs.</param>
    internal static McubootTrailer? Read(ReadOnlySpan<byte> rest, McubootFields fields)
    {
        var magic = rest[Math.Max(0, rest.Length - MagicLength)..];
        var reader = new BufferReader(magic);
        int field =
            magic.SequenceEqual(MagicForEight) ? 8
            : magic.EndsWith(MagicAfterAlignment) ? fields.Read16(ref reader)
            : 0;
        if (field < 8 || rest.Length < Bytes.AlignUp(MagicLength, field) + (2 * field))
        {
            return null;
        }

        // An overwrite-only trailer may have room for just the last two fields.
        var present = rest[..^Bytes.AlignUp(MagicLength, field)];
        var all = Bytes.Repeat(0xFF, FieldCount * field);
        var length = Math.Min(present.Length, all.Length);
        present[^length..].CopyTo(all.AsSpan(all.Length - length));
        reader = new BufferReader(all);
        return new McubootTrailer(
            magic.ToArray(),
            all[3 * field],
            all[2 * field],
            all[field],
            fields.Read32(ref reader)
        );
    }
}
