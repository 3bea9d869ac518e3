using Kiln.Core;
using Kiln.Matter.Tlv;

namespace Kiln.Images.Tests;

public class OtaTests
{
    private static readonly OtaHeader Header = new(0xFFF1, 0x8001, 10, "1.0");

    [Test]
    public void The_list_of_digest_types_has_each_one() =>
        Assert.That(OtaDigestTypes.All, Is.EqualTo(Enum.GetValues<OtaDigestType>()));

    [Test]
    public void Any_header_and_payload_survive_a_round_trip() => Make.ForSeeds(200, random =>
        {
            var version = random.Pick(9u, 256u, 65536u, uint.MaxValue);
            var header = new OtaHeader(
                (ushort)random.Next(1, 65536),
                (ushort)random.Next(1, 300),
                version,
                new('é', random.Next(1, 33))
            )
            {
                MinApplicableVersion = random.Pick<uint?>(null, 0, 3),
                MaxApplicableVersion = random.Pick<uint?>(null, version - 1),
                ReleaseNotesUrl = random.Pick(null, new string('u', 256)),
                DigestType = random.Pick(Enum.GetValues<OtaDigestType>()),
            };
            var payload = Seeded.Bytes(random.Next(1, 600), random.Next());

            var image = OtaImage.Parse(OtaImage.Create(header, payload).Bytes, "a.ota");

            Assert.That((image.Header, image.Payload.ToArray()), Is.EqualTo((header, payload)));
        });

    // ota_image_tool.py cannot write these. They are the start of FIPS 180's SHA-256 of "abc".
    [TestCase(2, "BA7816BF8F01CFEA414140DE5DAE2223")]
    [TestCase(3, "BA7816BF8F01CFEA414140DE5DAE22")]
    [TestCase(4, "BA7816BF8F01CFEA414140DE")]
    [TestCase(5, "BA7816BF8F01CFEA")]
    [TestCase(6, "BA7816BF")]
    public void A_shortened_digest_is_the_start_of_SHA256(int type, string digest) =>
        Assert.That(
            Convert.ToHexString(
                OtaImage.Create(Header with { DigestType = (OtaDigestType)type }, "abc"u8.ToArray()).Digest.Span
            ),
            Is.EqualTo(digest)
        );

    [Test]
    public void Damage_is_found_and_names_the_file()
    {
        var file = Make.Ota(Seeded.Bytes(100));
        static void Refused(byte[] bytes, string message) =>
            Assert.That(
                () => OtaImage.Parse(bytes, "a.ota"),
                Make.Fails<DamagedDataException>(message).And.Message.StartsWith("a.ota ")
            );

        Refused(file[..^1], $"it has {file.Length - 1} bytes, but should have {file.Length}");
        Refused([.. file, 0], $"it has {file.Length + 1} bytes");
        Refused(Make.Flipped(file, ^1), "does not have the sha256 digest");
        Refused(Make.Flipped(file, 0), "is not a Matter OTA file");
        Refused(Make.Flipped(file, 15), "more than the file holds");
        Refused(WithFields([0, 1, 2, 3, 4, 8, 9], payloadSize: 4), "its payload has 3 bytes, but should have 4");
        Refused(WithFields([1, 0, 2, 3, 4, 8, 9]), "in the order");
        Refused(WithFields([0, 1, 2, 3, 4, 8, 9, 5]), "in the order");
        Refused(WithFields([0, 1, 3, 4, 8, 9]), "field 2 is missing");
    }

    [Test]
    public void A_later_field_after_the_digest_is_ignored_as_a_device_ignores_it() =>
        Assert.That(
            OtaImage.Parse(WithFields([0, 1, 2, 3, 4, 8, 9, 10]), "a.ota").Payload.ToArray(),
            Is.EqualTo("abc"u8.ToArray())
        );

    [Test]
    public void A_header_that_a_device_would_refuse_is_not_written()
    {
        static void Refused(OtaHeader header, string message) =>
            Assert.That(() => OtaImage.Create(header, new byte[1]), Make.Fails<InputException>(message));

        Refused(Header with { VendorId = 0 }, "vendor id is 0");
        Refused(Header with { ProductId = 0 }, "product id is 0");
        Refused(Header with { SoftwareVersionString = new('é', 33) }, "has 66 bytes");
        Refused(Header with { ReleaseNotesUrl = "" }, "has 0 bytes");
        Refused(Header with { MinApplicableVersion = 10 }, "minimum applicable version, 10, must be below");
        Refused(Header with { MaxApplicableVersion = 10 }, "maximum applicable version, 10, must be below");
        Refused(Header with { MinApplicableVersion = 5, MaxApplicableVersion = 4 }, "above the maximum");
    }

    private static byte[] WithFields(int[] tags, uint payloadSize = 3)
    {
        var tlv = TlvWriter.Encode(fields => Array.ForEach(tags, tag => _ = tag switch
        {
            3 => fields.String(tag, "1"),
            4 => fields.UInt(tag, payloadSize),
            9 => fields.Bytes(tag, System.Security.Cryptography.SHA256.HashData("abc"u8)),
            _ => fields.UInt(tag, 1),
        }));
        var file = new BufferWriter();
        file.WriteUInt32(OtaImage.Magic);
        file.WriteUInt64((ulong)(16 + tlv.Length + 3));
        file.WriteUInt32((uint)tlv.Length);
        return [.. file.Written, .. tlv, .. "abc"u8];
    }
}
