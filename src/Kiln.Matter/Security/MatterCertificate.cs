using System.Formats.Asn1;
using Kiln.Core;
using Kiln.Matter.Tlv;

namespace Kiln.Matter.Security;

/// <summary>
/// An operational certificate in Matter's TLV form. Its signature covers the X.509 form, which is rebuilt here.
/// </summary>
internal sealed class MatterCertificate
{
    public const int MaxLength = 400;
    public const string EcdsaWithSha256 = "1.2.840.10045.4.3.2";

    public static readonly DateTimeOffset Epoch = new(2000, 1, 1, 0, 0, 0, TimeSpan.Zero);
    public static readonly DateTimeOffset NoExpiry = new(9999, 12, 31, 23, 59, 59, TimeSpan.Zero);

    private readonly byte[] _serial;
    private readonly byte[] _signature;

    public MatterCertificate(byte[] encoded)
    {
        var certificate = TlvElement.Parse(encoded);
        if (
            encoded.Length > MaxLength
            || (certificate[2].AsByte(), certificate[7].AsByte(), certificate[8].AsByte()) != (1, 1, 1)
        )
        {
            throw new DamagedDataException($"A certificate is not for ECDSA on P-256, or is over {MaxLength} bytes.");
        }

        _serial = certificate[1].AsBytes(1, 20);
        Issuer = new DistinguishedName(certificate[3]);
        NotBefore = Epoch.AddSeconds(certificate[4].AsUInt32());
        NotAfter = certificate[5].AsUInt32() is var seconds and not 0 ? Epoch.AddSeconds(seconds) : NoExpiry;
        Subject = new DistinguishedName(certificate[6]);
        PublicKey = certificate[9].AsBytes(P256.PointLength, P256.PointLength);
        Extensions = new CertificateExtensions(certificate[10]);
        _signature = certificate[11].AsBytes(P256.SignatureLength, P256.SignatureLength);
    }

    public DistinguishedName Issuer { get; }

    public DistinguishedName Subject { get; }

    public DateTimeOffset NotBefore { get; }

    public DateTimeOffset NotAfter { get; }

    public byte[] PublicKey { get; }

    public CertificateExtensions Extensions { get; }

    public bool IsIssuedBy(MatterCertificate issuer) =>
        Issuer.Der.SequenceEqual(issuer.Subject.Der)
        && Extensions.AuthorityKeyId.Length > 0
        && Extensions.AuthorityKeyId.SequenceEqual(issuer.Extensions.SubjectKeyId)
        && P256.Verify(issuer.PublicKey, ToBeSigned(), _signature);

    /// <summary>X.509's TBSCertificate.</summary>
    public byte[] ToBeSigned()
    {
        var der = new AsnWriter(AsnEncodingRules.DER);
        using (der.PushSequence())
        {
            using (der.PushSequence(new Asn1Tag(TagClass.ContextSpecific, 0)))
            {
                der.WriteInteger(2);
            }

            // Copied as it is, since issuers sign serial numbers that are not in DER's shortest form.
            der.WriteEncodedValue([(byte)UniversalTagNumber.Integer, (byte)_serial.Length, .. _serial]);
            der.WriteAlgorithm(EcdsaWithSha256);
            der.WriteEncodedValue(Issuer.Der);
            using (der.PushSequence())
            {
                WriteTime(der, NotBefore);
                WriteTime(der, NotAfter);
            }

            der.WriteEncodedValue(Subject.Der);
            using (der.PushSequence())
            {
                der.WriteAlgorithm("1.2.840.10045.2.1", curve: "1.2.840.10045.3.1.7");
                der.WriteBitString(PublicKey);
            }

            using (der.PushSequence(new Asn1Tag(TagClass.ContextSpecific, 3)))
            {
                der.WriteEncodedValue(Extensions.Der);
            }
        }

        return der.Encode();
    }

    private static void WriteTime(AsnWriter der, DateTimeOffset time)
    {
        if (time.Year < 2050)
        {
            der.WriteUtcTime(time);
        }
        else
        {
            der.WriteGeneralizedTime(time);
        }
    }
}
