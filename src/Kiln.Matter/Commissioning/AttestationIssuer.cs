using System.Formats.Asn1;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Kiln.Matter.Security;

namespace Kiln.Matter.Commissioning;

/// <summary>An authority or intermediate of the attestation chain, with its private key.</summary>
internal sealed record AttestationIssuer(X500DistinguishedName Name, byte[] KeyId, P256KeyPair Key)
{
    public AttestationIssuer(AttestationCertificate certificate, P256KeyPair key)
        : this(certificate.Subject, certificate.KeyId, key) { }

    public static X500DistinguishedName NameOf(string commonName, ushort vendorId, ushort? productId)
    {
        var der = new AsnWriter(AsnEncodingRules.DER);
        void Write(string oid, string text) =>
            DistinguishedName.WriteAttribute(der, oid, UniversalTagNumber.UTF8String, text);
        using (der.PushSequence())
        {
            Write("2.5.4.3", commonName);
            Write(AttestationCertificate.VendorIdOid, $"{vendorId:X4}");
            if (productId is not null)
            {
                Write(AttestationCertificate.ProductIdOid, $"{productId:X4}");
            }
        }

        return new(der.Encode());
    }

    public static byte[] KeyIdOf(P256KeyPair pair)
    {
        using var key = pair.Open();
        return new X509SubjectKeyIdentifierExtension(
            new PublicKey(key),
            critical: false
        ).SubjectKeyIdentifierBytes.ToArray();
    }

    /// <summary>Makes a key, and a certificate for it that never expires.</summary>
    public (AttestationCertificate Certificate, P256KeyPair Key) Issue(
        X500DistinguishedName subject,
        DateTimeOffset notBefore,
        bool isAuthority
    )
    {
        var pair = P256KeyPair.Generate();
        using var subjectKey = pair.Open();
        using var issuerKey = Key.Open();
        var request = new CertificateRequest(subject, subjectKey, HashAlgorithmName.SHA256);
        var usage = isAuthority
            ? X509KeyUsageFlags.KeyCertSign | X509KeyUsageFlags.CrlSign
            : X509KeyUsageFlags.DigitalSignature;
        request.CertificateExtensions.Add(
            new X509BasicConstraintsExtension(isAuthority, isAuthority, 0, critical: true)
        );
        request.CertificateExtensions.Add(new X509KeyUsageExtension(usage, critical: true));
        request.CertificateExtensions.Add(new X509SubjectKeyIdentifierExtension(request.PublicKey, critical: false));
        request.CertificateExtensions.Add(X509AuthorityKeyIdentifierExtension.CreateFromSubjectKeyIdentifier(KeyId));
        byte[] serial = [0x01, .. RandomNumberGenerator.GetBytes(15)];
        using var issued = request.Create(
            Name,
            X509SignatureGenerator.CreateForECDsa(issuerKey),
            notBefore,
            MatterCertificate.NoExpiry,
            serial
        );
        return (
            new AttestationCertificate(issued.RawData, isAuthority ? "the intermediate" : "the device certificate"),
            pair
        );
    }
}
