using System.Formats.Asn1;
using System.Globalization;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Kiln.Core;
using Kiln.Matter.Security;

namespace Kiln.Matter.Commissioning;

/// <summary>An X.509 certificate of the attestation chain: an authority's, an intermediate's or a device's.</summary>
internal sealed class AttestationCertificate
{
    public const int MaxLength = 600;
    public const string VendorIdOid = "1.3.6.1.4.1.37244.2.1";
    public const string ProductIdOid = "1.3.6.1.4.1.37244.2.2";

    private readonly ReadOnlyMemory<byte> _signed;
    private readonly byte[] _signature;

    /// <param name="name">What to call it in an error.</param>
    public AttestationCertificate(byte[] der, string name)
    {
        (Der, Name) = (der, name);
        try
        {
            var parts = new AsnReader(der, AsnEncodingRules.DER).ReadSequence();
            _signed = parts.ReadEncodedValue();
            parts.ReadSequence();
            _signature = parts.ReadBitString(out _);

            using var certificate = X509CertificateLoader.LoadCertificate(der);
            var extensions = certificate.Extensions;
            (Subject, Issuer) = (certificate.SubjectName, certificate.IssuerName);
            (NotBefore, NotAfter) = (certificate.NotBefore.ToUniversalTime(), certificate.NotAfter.ToUniversalTime());
            PublicKey = certificate.PublicKey.EncodedKeyValue.RawData;
            P256.Import(PublicKey, ECDsa.Create).Dispose();
            (VendorId, ProductId) = (Id(VendorIdOid, "Mvid:"), Id(ProductIdOid, "Mpid:"));
            IsAuthority = extensions.OfType<X509BasicConstraintsExtension>().Any(found => found.CertificateAuthority);
            KeyId = extensions
                .OfType<X509SubjectKeyIdentifierExtension>()
                .FirstOrDefault()
                ?.SubjectKeyIdentifierBytes.ToArray()
                ?? [];
            IssuerKeyId = extensions
                .OfType<X509AuthorityKeyIdentifierExtension>()
                .FirstOrDefault()
                ?.KeyIdentifier?.ToArray()
                ?? [];
        }
        catch (Exception error)
            when (error
                    is CryptographicException
                        or AsnContentException
                        or DamagedDataException
                        or InvalidOperationException
            )
        {
            throw new DamagedDataException($"{name} is not an X.509 certificate with a P-256 key.", error);
        }
    }

    public byte[] Der { get; }

    public string Name { get; }

    public X500DistinguishedName Subject { get; }

    public X500DistinguishedName Issuer { get; }

    public DateTimeOffset NotBefore { get; }

    public DateTimeOffset NotAfter { get; }

    public byte[] PublicKey { get; }

    public ushort? VendorId { get; }

    public ushort? ProductId { get; }

    public bool IsAuthority { get; }

    public byte[] KeyId { get; }

    public byte[] IssuerKeyId { get; }

    /// <summary>Reads DER or PEM.</summary>
    public static AttestationCertificate Load(string path)
    {
        var bytes = InputFile.ReadBytes(path, 1 << 20);
        if (bytes is [0x30, ..])
        {
            return new(bytes, path);
        }

        var text = TextInput.Decode(bytes, path);
        return new(PemEncoding.TryFind(text, out var pem) ? Convert.FromBase64String(text[pem.Base64Data]) : [], path);
    }

    public bool IsSignedBy(byte[] issuerKey) =>
        P256.Verify(issuerKey, _signed.Span, _signature, DSASignatureFormat.Rfc3279DerSequence);

    /// <summary>Why a commissioner would refuse this as a device's certificate under an intermediate, or null.</summary>
    public string? ProblemUnder(AttestationCertificate intermediate) =>
        IsAuthority || !intermediate.IsAuthority
            ? $"{Name} must be a device's certificate, and {intermediate.Name} an intermediate's."
        : !Issuer.RawData.SequenceEqual(intermediate.Subject.RawData) || !IsSignedBy(intermediate.PublicKey)
            ? $"{Name} is not issued by {intermediate.Name}."
        : VendorId is null || ProductId is null ? $"{Name} does not name a vendor id and a product id."
        : VendorId != intermediate.VendorId || ProductId != (intermediate.ProductId ?? ProductId)
            ? $"{Name} is for vendor 0x{VendorId:X4}, product 0x{ProductId:X4}, which {intermediate.Name} does not cover."
        : NotBefore < intermediate.NotBefore || NotBefore > intermediate.NotAfter
            ? $"{Name} was issued while {intermediate.Name} was not valid."
        : null;

    // An issuer that cannot write Matter's own attributes puts the ids into the common name.
    private ushort? Id(string oid, string marker)
    {
        string? Value(string type) =>
            Subject
                .EnumerateRelativeDistinguishedNames()
                .FirstOrDefault(part => !part.HasMultipleElements && part.GetSingleElementType().Value == type)
                ?.GetSingleElementValue();

        var digits =
            Value(VendorIdOid) is not null ? Value(oid)
            : Value("2.5.4.3")?.Split(marker) is [_, { Length: >= 4 } rest, ..] ? rest[..4]
            : null;
        return ushort.TryParse(digits, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out var id)
            ? id
            : null;
    }
}
