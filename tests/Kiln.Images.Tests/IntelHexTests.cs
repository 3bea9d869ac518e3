using System.Text;
using Kiln.Core;

namespace Kiln.Images.Tests;

public class IntelHexTests
{
    private static readonly string End = Record(1, 0);

    private static IEnumerable<TestCaseData> RealFiles()
    {
        static TestCaseData Case(string name, params string[] records) =>
            new TestCaseData(string.Concat(records)).SetArgDisplayNames(name);
        var plain = Record(4, 0, 0, 2) + Data(0x10, 16) + Data(0x20, 7) + End;
        yield return Case("lower case", plain.ToLowerInvariant());
        yield return Case("CRLF", plain.Replace("\n", "\r\n"));
        yield return Case("no last newline", plain.TrimEnd());
        yield return Case("blank lines", plain.Replace("\n", "\n\n"));
        yield return Case("no address record", Data(0, 16), End);
        yield return Case(
            "segment addresses",
            Record(2, 0, 0x10, 0),
            Data(0, 16),
            Record(2, 0, 0x12, 0x34),
            Data(5, 9),
            End
        );
        yield return Case("wrap in a segment", Record(2, 0, 0x10, 0), Data(0xFFF8, 16), End);
        yield return Case("no wrap when linear", Record(4, 0, 0, 1), Data(0xFFF8, 16), End);
        yield return Case(
            "segment then linear",
            Record(2, 0, 0xF0, 0),
            Data(0, 4),
            Record(4, 0, 0, 0x10),
            Data(0, 4),
            End
        );
        yield return Case("segment start", Data(0, 4), Record(3, 0, 0x10, 0, 0x12, 0x35), End);
        yield return Case("linear start", Record(5, 0, 0, 1, 0x80, 0x01), Data(0, 4), End);
        yield return Case("any length", Data(0, 1), Data(1, 255), Data(0x100, 0), Data(0x100, 32), End);
        yield return Case("gaps, unordered", Data(0x300, 16), Data(0, 16), Data(0x100, 16), Data(0x10, 16), End);
        yield return Case("repeated record", Data(0, 16), Data(0x10, 16), Data(0, 16), End);
        yield return Case("UICR", Data(0, 16), Record(4, 0, 0x10, 0), Data(0x1014, 8), End);
        yield return Case("top of memory", Data(0, 16), Record(4, 0, 0xFF, 0xFF), Data(0xFFE0, 16), End);
    }

    [TestCaseSource(nameof(RealFiles))]
    public async Task A_file_reads_as_srecord_reads_it(string text)
    {
        using var folder = new TempFolder();
        var image = IntelHex.Load(folder.Write("in.hex", text));

        var (contents, entryPoint) = await ReadWithSrecordAsync(folder, "in.hex");

        Assert.That(image.Contents(), Is.EqualTo(contents).And.Not.Empty);
        Assert.That(image.EntryPoint, Is.EqualTo(entryPoint));
    }

    [Test]
    public async Task Srecord_reads_what_Kiln_writes([Range(1, 5)] int seed)
    {
        using var folder = new TempFolder();
        var image = RandomImage(new Random(seed));
        IntelHex.Save(folder["out.hex"], image);

        var (contents, entryPoint) = await ReadWithSrecordAsync(folder, "out.hex");

        Assert.That(contents, Is.EqualTo(image.Contents()));
        Assert.That(entryPoint, Is.EqualTo(image.EntryPoint));
    }

    [Test]
    public void Any_image_survives_a_round_trip() => Make.ForSeeds(200, random =>
        {
            var image = RandomImage(random);
            var read = IntelHex.Parse(IntelHex.Format(image), "a.hex");
            Assert.That((read.Contents(), read.EntryPoint), Is.EqualTo((image.Contents(), image.EntryPoint)));
        });

    [Test]
    public void A_file_reads_the_same_however_it_was_saved(
        [Values("utf-8", "utf-16", "utf-16BE", "utf-32")] string encodingName,
        [Values("\n", "\r\n", "\r", " \n")] string lineEnd
    )
    {
        var encoding = Encoding.GetEncoding(encodingName);
        var text = ("; é\n" + Record(0, 8, 1, 2) + End + "\x1A").Replace("\n", lineEnd);
        byte[] file = [.. encoding.Preamble, .. encoding.GetBytes(text)];

        Assert.That(IntelHex.Matches(file));
        Assert.That(IntelHex.Parse(file, "a.hex").Contents(), Is.EqualTo(["00000008 0102"]));
    }

    [TestCase(":020000000102FA\n:00000001FF", "a.hex:1: the checksum is FA, but the bytes give FB")]
    [TestCase(":030000000102FA\n:00000001FF", "a.hex:1: the record says it has 3 bytes, but has 2")]
    [TestCase(":020000000102FB\r\n020000000102FB", "a.hex:2: this is not an Intel HEX record")]
    [TestCase(":020000000102FB\n", "without an end-of-file record")]
    [TestCase("", "a.hex is empty")]
    [TestCase(":00000006FA\n", "no record of type 06")]
    [TestCase(":02000000010GFB\n", "a.hex:1: this is not an Intel HEX record")]
    [TestCase(":020000000102FB0\n", "a.hex:1: this is not an Intel HEX record")]
    [TestCase(":00000001FF\n:020000000102FB", "a.hex:2: a record follows the end-of-file record")]
    [TestCase(":020000000102FB\n:0100010003FB\n:00000001FF", "address 0x00000001 different values")]
    public void Damage_is_named_with_its_line(string text, string message) =>
        Assert.That(
            () => IntelHex.Parse(Encoding.ASCII.GetBytes(text), "a.hex"),
            Make.Fails<DamagedDataException>(message)
        );

    [Test]
    public void A_gap_of_gigabytes_never_becomes_a_buffer()
    {
        var text = Encoding.ASCII.GetBytes(Data(0, 16) + Record(4, 0, 0xF0, 0) + Data(0, 16) + End);
        var before = GC.GetAllocatedBytesForCurrentThread();

        var image = IntelHex.Parse(text, "a.hex");
        IntelHex.Format(image);
        Inspector.Inspect(text, "a.hex");
        var error = Assert.Throws<InputException>(() => Make.Signed(firmware: image));

        Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.LessThan(4 << 20));
        Assert.That(error.Message, Does.Contain("a.hex has a gap from 0x00000010 to 0xF0000000"));
    }

    private static string Data(int offset, int length) => Record(0, offset, Seeded.Bytes(length, offset));

    private static string Record(byte type, int offset, params byte[] data)
    {
        byte[] bytes = [(byte)data.Length, (byte)(offset >> 8), (byte)offset, type, .. data];
        return $":{Convert.ToHexString(bytes)}{(byte)-bytes.Sum(value => value):X2}\n";
    }

    private static MemoryImage RandomImage(Random random)
    {
        List<MemorySegment> segments = [];
        var address = random.Pick(0u, 0xFFF3u, 0x2000_FF00u);
        for (var count = random.Next(1, 6); count > 0; count--)
        {
            segments.Add(new(address, Seeded.Bytes(random.Next(1, 600), random.Next())));
            address = (uint)segments[^1].End + random.Pick(0u, 1u, 0xFE00u, 0x1000_0000u);
        }

        return MemoryImage.FromSegments(segments, "random", random.Pick<uint?>(null, (uint)random.Next()));
    }

    // Motorola records have plain 32-bit addresses, so Kiln's HEX code has no part in reading srecord's answer.
    private static async Task<(string[] Contents, uint? EntryPoint)> ReadWithSrecordAsync(
        TempFolder folder,
        string file
    )
    {
        if (OperatingSystem.IsWindows())
        {
            Assert.Ignore("build.cmd has no package of srecord to install.");
        }

        var lines = (
            await folder.RunAsync("srec_cat", $"{file} -intel -o - -motorola -address-length=4")
        ).StandardOutput;
        static uint Address(string line) => Convert.ToUInt32(line[4..12], 16);
        var segments = lines
            .Where(line => line[1] == '3')
            .Select(line => new MemorySegment(Address(line), Convert.FromHexString(line[12..^2])));
        var start = lines.FirstOrDefault(line => line[1] == '7');
        return (MemoryImage.FromSegments(segments, file).Contents(), start is null ? null : Address(start));
    }
}
