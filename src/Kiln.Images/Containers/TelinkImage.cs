using Kiln.Core;

namespace Kiln.Images;

/// <summary>The two files that Telink's Matter build derives from a signed application.</summary>
public static class TelinkImage
{
    private const int MinDictionarySize = 4096;

    /// <summary>merged.bin: the parts at their offsets in flash, counted from 0, with 0xFF between them.</summary>
    public static byte[] Merge(params IReadOnlyList<MemoryImage> parts)
    {
        var merged = MemoryImage.Merge(parts);
        return merged.Start == 0 && !merged.IsEmpty
            ? merged.ToBinary()
            : throw new InputException(
                $"merged.bin is written from flash offset 0, but {merged.Name} has nothing there. Add the bootloader."
            );
    }

    /// <summary>The LZMA update: a whole signed image, compressed, as the firmware of a second image.</summary>
    /// <param name="dictionarySize">
    /// The bootloader's CONFIG_COMPRESS_LZMA_DICTIONARY_SIZE. A larger one would not expand there.
    /// </param>
    /// <param name="slotSize">The secondary slot, which must hold the update.</param>
    /// <param name="signer">The key that signed <paramref name="application"/>.</param>
    public static async Task<SignedImage> CompressAsync(
        McubootImage application,
        int dictionarySize,
        long slotSize,
        IImageSigner? signer,
        CancellationToken cancellation = default
    )
    {
        if (dictionarySize is < MinDictionarySize or > Lzma.MaxDictionarySize)
        {
            throw new InputException(
                $"The dictionary size is {dictionarySize:N0}, but must be {MinDictionarySize:N0} to "
                    + $"{Lzma.MaxDictionarySize:N0}."
            );
        }

        if (application.IsSigned && signer is null)
        {
            throw new InputException(
                $"{application.Name} is signed, so its update must be too. Give the same key with --key."
            );
        }

        application.Verify(signer?.PublicKey);
        var packed = Lzma.Compress(application.Bytes.ToArray(), Settings(dictionarySize));

        // Telink's own step gives the outer image version 0.0.0+0; the real one is inside.
        var options = new McubootOptions
        {
            Version = default,
            HeaderSize = application.Header.HeaderSize,
            SlotSize = slotSize,
            AddHeader = true,
        };
        return await McubootSigner.SignAsync(
            MemoryImage.FromBytes(0, packed, $"{application.Name} (compressed)"),
            options,
            signer,
            cancellation
        );
    }

    /// <summary>Nothing marks an LZMA update, so this expands the first bytes and looks for an MCUboot header.</summary>
    public static bool IsLzmaUpdate(McubootImage image) =>
        image.Body.Span is [0, ..]
        && McubootImage.Matches(
            Lzma.Expand(image.Body[..Math.Min(64, image.Body.Length)], Settings(MinDictionarySize), 4, startOnly: true)
        );

    /// <summary>The application inside an LZMA update.</summary>
    public static McubootImage Expand(McubootImage update) =>
        McubootImage.Parse(
            Lzma.Expand(update.Body, Settings(Lzma.MaxDictionarySize), Lzma.MaxExpandedSize)
                ?? throw new DamagedDataException(
                    $"The firmware in {update.Name} is not a whole LZMA stream of at most {Lzma.MaxExpandedSize:N0} bytes. "
                        + "Build it again."
                ),
            $"{update.Name} (expanded)"
        );

    /// <summary>Whether a binary has the mark for which a Telink chip's boot ROM looks.</summary>
    internal static bool IsBootable(ReadOnlySpan<byte> content) =>
        content.Length > 0x24 && content[0x20..].StartsWith("KNLT"u8);

    private static LzmaSettings Settings(int dictionarySize) => new(1, 2, 0, dictionarySize);
}
