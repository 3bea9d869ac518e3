using System.Formats.Asn1;
using System.Globalization;
using System.Text;
using Kiln.Core;
using Kiln.Matter.Tlv;

namespace Kiln.Matter.Security;

/// <summary>The subject or issuer of a Matter certificate.</summary>
internal sealed class DistinguishedName
{
    public const int NodeIdTag = 17;
    public const int IntermediateIdTag = 19;
    public const int RootIdTag = 20;
    public const int FabricIdTag = 21;
    public const int AuthenticatedTagTag = 22;

    private const int DomainComponentTag = 16;
    private const int LastMatterTag = 23;
    private const int PrintableFlag = 0x80;

    // The last arc under 2.5.4 of the attributes with tags 1 to 15.
    private static readonly int[] StandardArcs = [3, 4, 5, 6, 7, 8, 10, 11, 12, 41, 42, 43, 44, 46, 65];

    private readonly List<(int Tag, ulong Value)> _ids = [];

    public DistinguishedName(TlvElement name)
    {
        var der = new AsnWriter(AsnEncodingRules.DER);
        using (der.PushSequence())
        {
            foreach (var attribute in name.Members)
            {
                var (oid, type, text) = Convert(attribute);
                WriteAttribute(der, oid, type, text);
            }
        }

        Der = der.Encode();
    }

    /// <summary>The name as X.509 has it.</summary>
    public byte[] Der { get; }

    public static void WriteAttribute(AsnWriter der, string oid, UniversalTagNumber type, string text)
    {
        using (der.PushSetOf())
        using (der.PushSequence())
        {
            der.WriteObjectIdentifier(oid);
            // Written as bytes and then retagged: the SDK signs printable strings without checking their alphabet.
            var value = new AsnWriter(AsnEncodingRules.DER);
            value.WriteOctetString(Encoding.UTF8.GetBytes(text));
            der.WriteEncodedValue([(byte)type, .. value.Encode().AsSpan(1)]);
        }
    }

    public IReadOnlyList<ulong> All(int tag) => [.. _ids.Where(id => id.Tag == tag).Select(id => id.Value)];

    public ulong? Single(int tag) =>
        All(tag) switch
        {
            [] => null,
            [var only] => only,
            _ => throw new DamagedDataException($"A certificate's name has attribute {tag} twice."),
        };

    private (string Oid, UniversalTagNumber Type, string Text) Convert(TlvElement attribute)
    {
        var tag = attribute.Tag.Kind == TlvTagKind.Context ? (int)attribute.Tag.Number : 0;
        if (tag is >= NodeIdTag and <= LastMatterTag)
        {
            var value = tag == AuthenticatedTagTag ? attribute.AsUInt32() : attribute.AsUInt64();
            _ids.Add((tag, value));
            var digits = value.ToString(tag == AuthenticatedTagTag ? "X8" : "X16", CultureInfo.InvariantCulture);
            return ($"1.3.6.1.4.1.37244.1.{tag - DomainComponentTag}", UniversalTagNumber.UTF8String, digits);
        }

        return (tag & ~PrintableFlag) switch
        {
            DomainComponentTag => ("0.9.2342.19200300.100.1.25", UniversalTagNumber.IA5String, attribute.AsString()),
            > 0 and < DomainComponentTag and var standard => (
                $"2.5.4.{StandardArcs[standard - 1]}",
                tag == standard ? UniversalTagNumber.UTF8String : UniversalTagNumber.PrintableString,
                attribute.AsString()
            ),
            _ => throw new DamagedDataException($"A certificate's name has the unknown attribute {tag}."),
        };
    }
}
