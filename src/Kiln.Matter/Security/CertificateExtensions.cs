using System.Formats.Asn1;
using Kiln.Core;
using Kiln.Matter.Tlv;

namespace Kiln.Matter.Security;

/// <summary>The extensions of a Matter certificate, and their X.509 form.</summary>
internal sealed class CertificateExtensions
{
    private const int KeyIdLength = 20;

    // The last arc under 1.3.6.1.5.5.7.3 of the key purposes 1 to 6.
    private static readonly int[] PurposeArcs = [1, 2, 3, 4, 8, 9];

    public CertificateExtensions(TlvElement extensions)
    {
        var der = new AsnWriter(AsnEncodingRules.DER);
        using (der.PushSequence())
        {
            HashSet<TlvTag> seen = [];
            foreach (var extension in extensions.Members)
            {
                if (extension.Tag == 6)
                {
                    CopyOther(der, extension.AsBytes());
                }
                else
                {
                    Convert(
                        der,
                        seen.Add(extension.Tag)
                            ? extension
                            : throw new DamagedDataException("A certificate repeats an extension.")
                    );
                }
            }
        }

        Der = der.Encode();
    }

    [Flags]
    public enum Usages
    {
        DigitalSignature = 0x01,
        CertificateSigning = 0x20,
    }

    public byte[] Der { get; }

    public bool IsAuthority { get; private set; }

    public byte? MaxPathLength { get; private set; }

    public Usages Usage { get; private set; }

    public bool AuthenticatesClientAndServer { get; private set; }

    public byte[] SubjectKeyId { get; private set; } = [];

    public byte[] AuthorityKeyId { get; private set; } = [];

    // An extension that Matter has no tag for is carried as its DER.
    private static void CopyOther(AsnWriter der, byte[] encoded)
    {
        try
        {
            var fields = new AsnReader(encoded, AsnEncodingRules.DER).ReadSequence();
            var oid = fields.ReadObjectIdentifier();
            if (fields.PeekTag() == Asn1Tag.Boolean && fields.ReadBoolean())
            {
                throw new DamagedDataException($"A certificate has the unknown critical extension {oid}.");
            }

            der.WriteEncodedValue(encoded);
        }
        catch (Exception error) when (error is AsnContentException or ArgumentException)
        {
            throw new DamagedDataException("A certificate has a malformed extension.", error);
        }
    }

    private void Convert(AsnWriter der, TlvElement extension)
    {
        (int Arc, bool Critical, Action<AsnWriter, TlvElement> Write) form = (
            extension.Tag.Kind,
            extension.Tag.Number
        ) switch
        {
            (TlvTagKind.Context, 1) => (19, true, WriteBasicConstraints),
            (TlvTagKind.Context, 2) => (15, true, WriteKeyUsage),
            (TlvTagKind.Context, 3) => (37, true, WritePurposes),
            (TlvTagKind.Context, 4) => (14, false, WriteSubjectKeyId),
            (TlvTagKind.Context, 5) => (35, false, WriteAuthorityKeyId),
            _ => throw new DamagedDataException($"A certificate has the unknown extension {extension.Tag.Number}."),
        };
        var value = new AsnWriter(AsnEncodingRules.DER);
        form.Write(value, extension);
        using (der.PushSequence())
        {
            der.WriteObjectIdentifier($"2.5.29.{form.Arc}");
            if (form.Critical)
            {
                der.WriteBoolean(true);
            }

            der.WriteOctetString(value.Encode());
        }
    }

    private void WriteBasicConstraints(AsnWriter der, TlvElement constraints)
    {
        (IsAuthority, MaxPathLength) = (constraints[1].AsBoolean(), constraints.Find(2)?.AsByte());
        der.PushSequence();
        if (IsAuthority)
        {
            der.WriteBoolean(true);
        }

        if (MaxPathLength is { } length)
        {
            der.WriteInteger(length);
        }

        der.PopSequence();
    }

    private void WriteKeyUsage(AsnWriter der, TlvElement usage)
    {
        Usage = (Usages)usage.AsUInt16();
        der.WriteNamedBitList(Usage);
    }

    private void WritePurposes(AsnWriter der, TlvElement list)
    {
        var purposes = list.AsArray().Select(purpose => (int)purpose.AsByte()).ToList();
        AuthenticatesClientAndServer = purposes.Contains(1) && purposes.Contains(2);
        der.PushSequence();
        purposes.ForEach(purpose =>
            der.WriteObjectIdentifier(
                purpose is >= 1 and <= 6
                    ? $"1.3.6.1.5.5.7.3.{PurposeArcs[purpose - 1]}"
                    : throw new DamagedDataException($"A certificate has the unknown key purpose {purpose}.")
            )
        );
        der.PopSequence();
    }

    private void WriteSubjectKeyId(AsnWriter der, TlvElement id) =>
        der.WriteOctetString(SubjectKeyId = id.AsBytes(KeyIdLength, KeyIdLength));

    private void WriteAuthorityKeyId(AsnWriter der, TlvElement id)
    {
        der.PushSequence();
        der.WriteOctetString(
            AuthorityKeyId = id.AsBytes(KeyIdLength, KeyIdLength),
            new Asn1Tag(TagClass.ContextSpecific, 0)
        );
        der.PopSequence();
    }
}
