using CsCheck;

namespace Kiln.Matter.Tests;

internal class TlvTests
{
    private static IEnumerable<TestCaseData> Examples() =>
        [
            new(new TlvWriter().Boolean(default, true), "09"),
            new(new TlvWriter().Int(default, -17), "00ef"),
            new(new TlvWriter().Int(default, -170000), "02f067fdff"),
            new(new TlvWriter().Int(default, 128), "018000"),
            new(new TlvWriter().UInt(1, 42), "24012a"),
            new(new TlvWriter().String(default, "Tschüs"), "0c0754736368c3bc73"),
            new(new TlvWriter().Double(default, 17.9), "0b6666666666e63140"),
            new(new TlvWriter().StartStructure().Int(0, 42).Int(1, -17).End(), "1520002a2001ef18"),
            new(new TlvWriter().UInt(new TlvTag(TlvTagKind.CommonProfile, 100000), 42), "64a08601002a"),
            new(new TlvWriter().UInt(new TlvTag(TlvTagKind.FullyQualified, 1, 0xDEEDFFF1), 42), "c4f1ffedde01002a"),
        ];

    [TestCaseSource(nameof(Examples))]
    public void Elements_are_encoded_as_specified_and_copied_unchanged(TlvWriter writer, string expected)
    {
        var element = TlvElement.Parse(Convert.FromHexString(expected));

        Assert.That(Convert.ToHexStringLower(writer.ToArray()), Is.EqualTo(expected));
        Assert.That(new TlvWriter().Element(element.Tag, element).ToArray(), Is.EqualTo(writer.ToArray()));
    }

    [Test]
    public void Any_values_come_back() =>
        Gen.Select(Gen.Long, Gen.ULong, Gen.Byte.Array[0, 300])
            .Sample(
                (signed, unsigned, bytes) =>
                {
                    var read = TlvElement.Parse(
                        TlvWriter.Encode(writer => writer.Int(0, signed).Bytes(1, bytes).UInt(2, unsigned))
                    );
                    return read[0].AsInt64() == signed
                        && read[1].AsBytes().SequenceEqual(bytes)
                        && read[2].AsUInt64() == unsigned;
                },
                seed: "0N0XIzNsQ0O2",
                threads: 1
            );

    [TestCase("")]
    [TestCase("18")]
    [TestCase("15")]
    [TestCase("1538")]
    [TestCase("0401ff")]
    [TestCase("19")]
    [TestCase("13ffffffffffffffff")]
    [TestCase("12ffffff7f00")]
    public void Malformed_data_is_refused(string hex) =>
        Assert.Throws<TlvException>(() => TlvElement.Parse(Convert.FromHexString(hex)));

    [Test]
    public void Deep_nesting_is_refused()
    {
        byte[] deep = [.. Enumerable.Repeat<byte>(0x16, 33), .. Enumerable.Repeat<byte>(0x18, 33)];

        Assert.That(() => TlvElement.Parse(deep), Throws.TypeOf<TlvException>().With.Message.Contains("32 levels"));
    }
}
