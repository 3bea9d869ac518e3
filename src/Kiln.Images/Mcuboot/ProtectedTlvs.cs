using System.Diagnostics.CodeAnalysis;
using System.Formats.Cbor;
using System.Security.Cryptography;
using System.Text;
using Kiln.Core;

namespace Kiln.Images;

/// <summary>The TLVs that options ask for, in imgtool's order.</summary>
internal static class ProtectedTlvs
{
    private const string DnsNamespace = "6ba7b8109dad11d180b400c04fd430c8";

    public static List<McubootTlv> For(
        McubootOptions options,
        ImageHash hash,
        PublicImageKey? key,
        IReadOnlyList<McubootTlv> compression
    )
    {
        List<McubootTlv> tlvs = [];
        if (options.SecurityCounter is { } counter)
        {
            tlvs.Add(new(McubootTlvType.SecurityCounter, options.Fields.Encode32(counter)));
        }

        if (options.BootRecord is { } role)
        {
            tlvs.Add(new(McubootTlvType.BootRecord, BootRecord(role, options.Version, hash, key)));
        }

        foreach (var (image, version) in options.Dependencies)
        {
            tlvs.Add(new(McubootTlvType.Dependency, (byte[])[image, 0, 0, 0, .. options.Fields.Encode(version)]));
        }

        tlvs.AddRange(compression);
        var vendor = options.VendorId is null ? null : Uuid(options.VendorId, Convert.FromHexString(DnsNamespace));
        if (vendor is not null)
        {
            tlvs.Add(new(McubootTlvType.VendorUuid, vendor));
        }

        if (options.ClassId is not null)
        {
            tlvs.Add(new(McubootTlvType.ClassUuid, Uuid(options.ClassId, vendor)));
        }

        return [.. tlvs, .. options.CustomTlvs];
    }

    // The keys are those of a software component in PSA attestation.
    private static byte[] BootRecord(string role, McubootVersion version, ImageHash hash, PublicImageKey? key)
    {
        var record = new CborWriter();
        record.WriteStartMap(5);
        record.WriteInt32(1);
        record.WriteTextString(role);
        record.WriteInt32(4);
        record.WriteTextString($"{version.Major}.{version.Minor}.{version.Revision}");
        record.WriteInt32(5);
        record.WriteByteString(key is null ? new byte[32] : hash.Of(key.Encoded.Span));
        record.WriteInt32(6);
        record.WriteTextString(hash.Algorithm().Name!);
        // The measurement comes last, where the bootloader fills it in.
        record.WriteInt32(2);
        record.WriteByteString(new byte[hash.Length()]);
        record.WriteEndMap();
        return record.Encode();
    }

    [SuppressMessage(
        "Security",
        "CA5350",
        Justification = "A version 5 UUID is defined by SHA-1, and only names things."
    )]
    private static byte[] Uuid(string text, byte[]? space)
    {
        if (Guid.TryParseExact(text, "D", out var given) || Guid.TryParseExact(text, "N", out given))
        {
            return given.ToByteArray(bigEndian: true);
        }

        if (space is null)
        {
            throw new InputException(
                $"The class id '{text}' is a name, which needs a vendor id. Add --vid, or give a UUID."
            );
        }

        var uuid = SHA1.HashData([.. space, .. Encoding.UTF8.GetBytes(text)])[..16];
        uuid[6] = (byte)((uuid[6] & 0x0F) | 0x50);
        uuid[8] = (byte)((uuid[8] & 0x3F) | 0x80);
        return uuid;
    }
}
