using System.Formats.Asn1;
using System.Security.Cryptography;
using Kiln.Core;
using Kiln.Matter.Interaction;
using Kiln.Matter.Security;
using Kiln.Matter.Tlv;

namespace Kiln.Matter.Commissioning;

/// <summary>The signed statement of which products are certified: TLV inside CMS.</summary>
/// <param name="Origin">The ids that the device's certificates carry, where another vendor made the product.</param>
/// <param name="AuthorityKeyIds">If there are any, the chain must end at one of these.</param>
internal sealed record CertificationDeclaration(
    ushort VendorId,
    IReadOnlyList<ushort> ProductIds,
    (ushort VendorId, ushort ProductId)? Origin,
    IReadOnlyList<byte[]> AuthorityKeyIds,
    byte CertificationType,
    byte[] SignerKeyId,
    byte[] Content,
    byte[] Signature
)
{
    public const byte DevelopmentAndTest = 0;
    public const byte Official = 2;

    private const string Sha256 = "2.16.840.1.101.3.4.2.1";

    private static readonly Asn1Tag First = new(TagClass.ContextSpecific, 0);

    public static CertificationDeclaration Parse(byte[] cms, string name)
    {
        try
        {
            var outer = new AsnReader(cms, AsnEncodingRules.BER).ReadSequence();
            outer.ReadObjectIdentifier();
            var signedData = outer.ReadSequence(First).ReadSequence();
            signedData.ReadInteger();
            signedData.ReadSetOf();
            var wrapped = signedData.ReadSequence();
            wrapped.ReadObjectIdentifier();
            var content = wrapped.ReadSequence(First).ReadOctetString();
            var signer = signedData.ReadSetOf().ReadSequence();
            signer.ReadInteger();
            var keyId = signer.ReadOctetString(First);
            signer.ReadSequence();
            signer.ReadSequence();

            var fields = TlvElement.Parse(content);
            return new(
                fields[1].AsUInt16(),
                [.. fields[2].AsArray().Select(id => id.AsUInt16())],
                fields.Find(9) is { } origin ? (origin.AsUInt16(), fields[10].AsUInt16()) : null,
                [.. fields.Items(11).Select(id => id.AsBytes())],
                fields[8].AsByte(),
                keyId,
                content,
                signer.ReadOctetString()
            );
        }
        catch (Exception error) when (error is AsnContentException or TlvException)
        {
            throw new DamagedDataException($"{name} is not a Certification Declaration.", error);
        }
    }

    // Not SignedCms: the SDK's parser takes exactly this shape, with no attributes and no algorithm parameters.
    public static byte[] ForDevelopment(ushort vendorId, ushort productId, uint deviceType, P256KeyPair signer)
    {
        var rebranded = vendorId != TestAttestation.VendorId;
        var content = TlvWriter.Encode(writer =>
            writer
                .UInt(0, 1)
                .UInt(1, vendorId)
                .StartArray(2)
                .UInt(default, productId)
                .End()
                .UInt(3, deviceType)
                .String(4, "KLN00000DEV00000-00")
                .UInt(5, 0)
                .UInt(6, 0)
                .UInt(7, 1)
                .UInt(8, DevelopmentAndTest)
                .OptionalUInt(9, rebranded ? TestAttestation.VendorId : null)
                .OptionalUInt(10, rebranded ? productId : null)
        );
        var der = new AsnWriter(AsnEncodingRules.DER);
        using (der.PushSequence())
        {
            der.WriteObjectIdentifier("1.2.840.113549.1.7.2");
            using (der.PushSequence(First))
            using (der.PushSequence())
            {
                der.WriteInteger(3);
                using (der.PushSetOf())
                {
                    der.WriteAlgorithm(Sha256);
                }

                using (der.PushSequence())
                {
                    der.WriteObjectIdentifier("1.2.840.113549.1.7.1");
                    using (der.PushSequence(First))
                    {
                        der.WriteOctetString(content);
                    }
                }

                using (der.PushSetOf())
                using (der.PushSequence())
                {
                    der.WriteInteger(3);
                    der.WriteOctetString(AttestationIssuer.KeyIdOf(signer), First);
                    der.WriteAlgorithm(Sha256);
                    der.WriteAlgorithm(MatterCertificate.EcdsaWithSha256);
                    der.WriteOctetString(signer.Sign(content, DSASignatureFormat.Rfc3279DerSequence));
                }
            }
        }

        return der.Encode();
    }

    public bool IsSignedBy(byte[] publicKey) =>
        P256.Verify(publicKey, Content, Signature, DSASignatureFormat.Rfc3279DerSequence);

    /// <summary>Why this does not cover a product that reports these ids and holds this certificate, or null.</summary>
    public string? ProblemFor(ushort vendorId, ushort productId, AttestationCertificate device) =>
        VendorId != vendorId || !ProductIds.Contains(productId)
            ? $"The Certification Declaration does not cover vendor 0x{vendorId:X4}, product 0x{productId:X4}."
        : (
            Origin is { } origin
                ? (device.VendorId, device.ProductId) != origin
                : device.VendorId != VendorId || !ProductIds.Contains(device.ProductId ?? 0)
        )
            ? $"The Certification Declaration does not cover {device.Name}, which is for vendor 0x{device.VendorId:X4}, product 0x{device.ProductId:X4}."
        : null;
}
