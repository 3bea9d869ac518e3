using System.Text;

namespace Kiln.Core.Tests;

public class TextTests
{
    [Test]
    public void Text_reads_the_same_however_it_was_saved(
        [Values("utf-8", "utf-16", "utf-16BE")] string encoding,
        [Values("", "\uFEFF")] string mark,
        [Values("\n", "\r\n", "\r")] string newline
    )
    {
        Assert.That(
            TextInput.Decode(Encoding.GetEncoding(encoding).GetBytes($"{mark}a: é{newline}b"), "file"),
            Is.EqualTo("a: é\nb")
        );
    }

    [Test]
    public void A_code_page_is_not_guessed()
    {
        Assert.That(
            () => TextInput.Decode(Encoding.Latin1.GetBytes("a\nb: é"), "kiln.yml"),
            Throws.TypeOf<InputException>().With.Message.StartsWith("kiln.yml:2: byte 0xE9")
        );
    }

    [TestCase("65521", 65521ul)]
    [TestCase(" 0XfFf1 ", 65521ul)]
    [TestCase("32K", 32768ul)]
    [TestCase("4m", 4194304ul)]
    [TestCase("2 MiB", 2097152ul)]
    [TestCase("-1", null)]
    [TestCase("1,000", null)]
    [TestCase("1.5m", null)]
    [TestCase("4mx", null)]
    [TestCase("18446744073709551615k", null)]
    public void Sizes_are_read_as_people_type_them(string text, ulong? expected) =>
        Assert.That(Numbers.TryParseSize(text, out var value) ? value : (ulong?)null, Is.EqualTo(expected));

    [TestCase("NRF52480DK", "nrf52840dk")]
    [TestCase("esp32", null)]
    public void Only_a_near_name_is_suggested(string typed, string expected) =>
        Assert.That(Spelling.Nearest(typed, ["nrf5340dk", "nrf52840dk"]), Is.EqualTo(expected));

    [Test]
    public void A_name_cannot_steer_the_terminal() =>
        Assert.That(TerminalText.Escape("é\e[2J\n\u202E"), Is.EqualTo(@"é\u001b[2J\u000a\u202e"));

    [Test]
    public void A_drawn_QR_code_has_every_module()
    {
        var rows = QrDrawing
            .Lines("MT:Y.K9042C00KA0648G00")
            .SelectMany(line => new[] { "▄ ", "▀ " }.Select(dark => line.Select(dark.Contains).ToArray()));

        Assert.That(rows.SkipLast(1), Is.EqualTo(QrDrawing.Modules("MT:Y.K9042C00KA0648G00")));
    }
}
