using Kiln.Core;

namespace Kiln.Images;

internal static class McubootLayer
{
    /// <summary>For a place that can only hold an MCUboot image, so that a damaged magic number is reported.</summary>
    public static readonly LayerFormat[] Expected = [new("mcuboot", _ => true, Describe)];

    public static string SignatureState(bool signed, PublicImageKey? key, bool verified) =>
        !signed ? "none"
        : key is null ? "not checked"
        : verified ? "verified"
        : "not verified";

    public static void Describe(LayerBuilder layer, ReadOnlyMemory<byte> content)
    {
        var options = layer.Run.Options;
        var image = McubootImage.Parse(content, layer.Name);
        layer.Run.MetSignable = true;
        DescribeHeader(layer, image);

        var decrypted = options.DecryptionKey is { } secret && layer.Check(() => image = image.Decrypt(secret));
        var intact = image.HashMatches;
        var unreadable = image.IsEncrypted && !intact && !decrypted;
        var verified = false;
        if (unreadable && options.Key is null)
        {
            layer.Warn("The firmware is encrypted, so its hash was not checked. Give the device's key with --decrypt.");
        }
        else
        {
            verified = layer.Check(() => image.Verify(options.Key));
        }

        layer.Text(
            "hash",
            intact ? "matches"
                : unreadable ? "not checked"
                : "does not match"
        );
        layer.Text("signature", SignatureState(image.IsSigned, options.Key, verified));
        layer.Warn(SampleKeys.WarningFor(image.KeyHash.Span));
        foreach (var tlv in image.ProtectedTlvs)
        {
            layer.Text($"protected {Label(tlv)}", Value(tlv, image.Header.Fields));
        }

        foreach (var tlv in image.Tlvs)
        {
            layer.Text(Label(tlv), Value(tlv, image.Header.Fields));
        }

        if (intact && image.IsCompressed)
        {
            layer.Child("expanded", image.Expand().Bytes);
        }
        else if (intact && TelinkImage.IsLzmaUpdate(image))
        {
            layer.Format = "telink-lzma";
            layer.Child("expanded", TelinkImage.Expand(image).Bytes);
        }
    }

    private static void DescribeHeader(LayerBuilder layer, McubootImage image)
    {
        var header = image.Header;
        layer.Text("version", header.Version.ToString());
        layer.Hex("header size", header.HeaderSize);
        layer.Count("firmware size", header.ImageSize);
        layer.Hex("load address", header.LoadAddress == 0 ? null : header.LoadAddress);
        layer.Text("flags", header.Flags == McubootFlags.None ? null : header.Flags.ToString());
        layer.Text("byte order", header.BigEndian ? "big-endian" : null);
        layer.Text(
            "trailer",
            image.Trailer is { } trailer
                ? trailer.IsConfirmed
                    ? "confirmed"
                    : "pending"
                : null
        );
    }

    private static string Label(McubootTlv tlv) =>
        Enum.IsDefined(tlv.Type) ? $"tlv {tlv.Name}" : $"tlv 0x{(int)tlv.Type:X}";

    private static string Value(McubootTlv tlv, McubootFields fields)
    {
        const int LongestShown = 64;
        var bytes = tlv.Value.Span;
        var reader = new BufferReader(bytes);
        switch (tlv.Type, bytes.Length)
        {
            case (
                McubootTlvType.SecurityCounter
                    or McubootTlvType.DecompressedSize
                    or McubootTlvType.CompressedSize,
                4
            ):
                return $"{fields.Read32(ref reader)}";
            case (McubootTlvType.Dependency, 12):
                reader.Skip(4);
                return $"image {bytes[0]} at {fields.ReadVersion(ref reader)} or later";
            case (McubootTlvType.VendorUuid or McubootTlvType.ClassUuid, 16):
                return new Guid(bytes, bigEndian: true).ToString();
            default:
                return tlv.IsSignature || bytes.Length > LongestShown
                    ? $"{bytes.Length:N0} bytes"
                    : Convert.ToHexStringLower(bytes);
        }
    }
}
