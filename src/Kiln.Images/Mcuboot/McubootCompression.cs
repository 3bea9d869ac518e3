using Kiln.Core;

namespace Kiln.Images;

/// <summary>How the firmware in an MCUboot image is packed.</summary>
public enum ImageCompression
{
    None,
    Lzma2,

    /// <summary>LZMA2 after a filter that helps with Arm Thumb code.</summary>
    Lzma2ArmThumb,
}

/// <summary>Compressed images, which carry the size, hash and signature of the image that they expand to.</summary>
internal static class McubootCompression
{
    public const McubootFlags Flags =
        McubootFlags.CompressedLzma1 | McubootFlags.CompressedLzma2 | McubootFlags.CompressedArmThumb;

    // Nordic's decompressor has room for exactly this dictionary and these bits.
    private static readonly LzmaSettings Settings = new(3, 1, 2, 128 << 10);

    /// <summary>The compressed form of a signed draft, or null if that would not be smaller.</summary>
    public static ImageDraft? Compress(ImageDraft plain, ReadOnlyMemory<byte> digest, byte[] signature)
    {
        var (options, body) = (plain.Options, plain.Body.ToArray());
        var thumb = options.Compression == ImageCompression.Lzma2ArmThumb;
        if (thumb)
        {
            ThumbFilter.Apply(body);
        }

        var packed = Lzma.Compress2(body, Settings);
        List<McubootTlv> tlvs =
        [
            new(McubootTlvType.DecompressedSize, options.Fields.Encode32((uint)body.Length)),
            new(McubootTlvType.DecompressedHash, digest),
        ];
        if (signature.Length > 0)
        {
            tlvs.Add(new(McubootTlvType.DecompressedSignature, signature));
        }

        if (packed.Length + tlvs.Sum(tlv => tlv.Value.Length) >= body.Length)
        {
            return null;
        }

        if (options.Encryption is not null)
        {
            tlvs.Add(new(McubootTlvType.CompressedSize, options.Fields.Encode32((uint)packed.Length)));
        }

        var flags = McubootFlags.CompressedLzma2 | (thumb ? McubootFlags.CompressedArmThumb : 0);
        return plain with { Body = packed, CompressionFlags = flags, CompressionTlvs = tlvs };
    }

    /// <summary>Rebuilds the image that the bootloader writes to the primary slot.</summary>
    public static McubootImage Expand(McubootImage image)
    {
        var (header, name) = (image.Header, $"{image.Name} (expanded)");
        var size = image.ProtectedNumber(McubootTlvType.DecompressedSize) ?? uint.MaxValue;
        var body = size <= Lzma.MaxExpandedSize ? Lzma.Expand2(image.Body, (int)size) : null;
        if (body?.Length != size || image.Find(McubootTlvType.DecompressedHash) is not { } hash)
        {
            throw new DamagedDataException(
                $"The firmware in {image.Name} is not LZMA2 that expands to the size it states, of at most "
                    + $"{Lzma.MaxExpandedSize:N0} bytes. Copy or build it again."
            );
        }

        if (header.Flags.HasFlag(McubootFlags.CompressedArmThumb))
        {
            ThumbFilter.Undo(body);
        }

        var signature = image.Find(McubootTlvType.DecompressedSignature)?.Value ?? default;
        McubootTlv WithSignature(McubootTlv tlv) => tlv.IsSignature ? tlv with { Value = signature } : tlv;
        var covered = McubootTlvArea.Encode(
            McubootTlvArea.ProtectedMagic,
            [.. image.ProtectedTlvs.Where(tlv => !DescribesCompression(tlv))],
            header.Fields
        );
        var plain = McubootTlvArea.Encode(
            McubootTlvArea.PlainMagic,
            [.. image.Tlvs.Select(tlv => tlv.IsHash ? tlv with { Value = hash.Value } : WithSignature(tlv))],
            header.Fields
        );
        var expanded = header with
        {
            ImageSize = size,
            ProtectedTlvSize = (ushort)covered.Length,
            Flags = header.Flags & ~Flags,
        };
        var padding = image.Bytes[McubootHeader.Length..header.HeaderSize];
        return McubootImage.Parse(Bytes.Join(expanded.Encode(), padding, body, covered, plain), name);
    }

    private static bool DescribesCompression(McubootTlv tlv) =>
        tlv.Type is >= McubootTlvType.DecompressedSize and <= McubootTlvType.CompressedSize;
}
