using System.Formats.Asn1;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Kiln.Matter.Security;
using Kiln.Matter.Tlv;

namespace Kiln.Matter.Commissioning;

/// <summary>What a node shows a commissioner to prove what product it is.</summary>
/// <param name="Certificate">The device attestation certificate, in DER.</param>
/// <param name="Intermediate">The product attestation intermediate, in DER.</param>
/// <param name="Declaration">The Certification Declaration, in CMS.</param>
internal sealed record AttestationCredentials(
    byte[] Certificate,
    byte[] Intermediate,
    byte[] Declaration,
    P256KeyPair Key
);

/// <summary>
/// Mints development credentials that stock commissioners accept. The two keys are no secret: the Matter SDK publishes
/// them as credentials/test/attestation/Chip-Test-PAA-FFF1-Key.pem and
/// credentials/test/certification-declaration/Chip-Test-CD-Signing-Key.pem.
/// </summary>
internal static class TestAttestation
{
    public const ushort VendorId = 0xFFF1;

    private static readonly P256KeyPair AuthorityKey = new(
        Convert.FromHexString("6512caecaecfc543d60623161597162f014684c565a129b62fd28c27ab1ccc50"),
        Convert.FromHexString(
            "04b6cb6372887f2928f5bac81aa9d93ae2431cada9d79e242f65177ef9ced932a2"
                + "8ecd03baaf6a8fca184a1a503542960d453f303f1f19421d751e8f8f1a9a9b75"
        )
    );

    private static readonly P256KeyPair DeclarationKey = new(
        Convert.FromHexString("aef3484116e9481ec57be0472df41bf499064e5024ad869eca5e889802d48075"),
        Convert.FromHexString(
            "043c398922452b55caf389c25bd1bca4656952ccb90e8869249ad8474653014cbf"
                + "95d687965e036b521c51037e6b8cedefca1eb44046694fa08882eed6519decba"
        )
    );

    // The authority's own start. Commissioners check the whole chain at the device certificate's start.
    private static readonly DateTimeOffset NotBefore = new(2021, 6, 28, 14, 23, 43, TimeSpan.Zero);

    public static AttestationCredentials Mint(ushort vendorId, ushort productId, uint deviceType)
    {
        var authority = new Party(Name("Matter Test PAA", VendorId, null), AuthorityKey);
        var intermediate = new Party(Name("Kiln Development PAI", vendorId, null), P256KeyPair.Generate());
        var device = new Party(Name("Kiln Development DAC", vendorId, productId), P256KeyPair.Generate());
        return new(
            Issue(device, intermediate, isAuthority: false),
            Issue(intermediate, authority, isAuthority: true),
            Declare(vendorId, productId, deviceType),
            device.Key
        );
    }

    private static X500DistinguishedName Name(string commonName, ushort vendorId, ushort? productId)
    {
        var der = new AsnWriter(AsnEncodingRules.DER);
        using (der.PushSequence())
        {
            DistinguishedName.WriteAttribute(der, "2.5.4.3", UniversalTagNumber.UTF8String, commonName);
            DistinguishedName.WriteAttribute(
                der,
                "1.3.6.1.4.1.37244.2.1",
                UniversalTagNumber.UTF8String,
                $"{vendorId:X4}"
            );
            if (productId is not null)
            {
                DistinguishedName.WriteAttribute(
                    der,
                    "1.3.6.1.4.1.37244.2.2",
                    UniversalTagNumber.UTF8String,
                    $"{productId:X4}"
                );
            }
        }

        return new(der.Encode());
    }

    private static byte[] Issue(Party subject, Party issuer, bool isAuthority)
    {
        using ECDsa subjectKey = subject.Key.Open(),
            issuerKey = issuer.Key.Open();
        var request = new CertificateRequest(subject.Name, subjectKey, HashAlgorithmName.SHA256);
        var usage = isAuthority
            ? X509KeyUsageFlags.KeyCertSign | X509KeyUsageFlags.CrlSign
            : X509KeyUsageFlags.DigitalSignature;
        request.CertificateExtensions.Add(
            new X509BasicConstraintsExtension(isAuthority, isAuthority, 0, critical: true)
        );
        request.CertificateExtensions.Add(new X509KeyUsageExtension(usage, critical: true));
        request.CertificateExtensions.Add(KeyId(subjectKey));
        request.CertificateExtensions.Add(
            X509AuthorityKeyIdentifierExtension.CreateFromSubjectKeyIdentifier(KeyId(issuerKey))
        );
        using var certificate = request.Create(
            issuer.Name,
            X509SignatureGenerator.CreateForECDsa(issuerKey),
            NotBefore,
            MatterCertificate.NoExpiry,
            [0x01, .. RandomNumberGenerator.GetBytes(7)]
        );
        return certificate.RawData;
    }

    private static X509SubjectKeyIdentifierExtension KeyId(ECDsa key) => new(new PublicKey(key), critical: false);

    // Not SignedCms: the SDK's parser takes exactly this shape, with no attributes and no algorithm parameters.
    private static byte[] Declare(ushort vendorId, ushort productId, uint deviceType)
    {
        const string Sha256 = "2.16.840.1.101.3.4.2.1";
        const int DevelopmentAndTest = 0;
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
        );
        using var key = DeclarationKey.Open();
        var first = new Asn1Tag(TagClass.ContextSpecific, 0);
        var der = new AsnWriter(AsnEncodingRules.DER);
        using (der.PushSequence())
        {
            der.WriteObjectIdentifier("1.2.840.113549.1.7.2");
            using (der.PushSequence(first))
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
                    using (der.PushSequence(first))
                    {
                        der.WriteOctetString(content);
                    }
                }

                using (der.PushSetOf())
                using (der.PushSequence())
                {
                    der.WriteInteger(3);
                    der.WriteOctetString(KeyId(key).SubjectKeyIdentifierBytes.Span, first);
                    der.WriteAlgorithm(Sha256);
                    der.WriteAlgorithm(MatterCertificate.EcdsaWithSha256);
                    der.WriteOctetString(DeclarationKey.Sign(content, DSASignatureFormat.Rfc3279DerSequence));
                }
            }
        }

        return der.Encode();
    }

    private sealed record Party(X500DistinguishedName Name, P256KeyPair Key);
}
