using System.Text;

namespace Kiln.Core.Tests;

public class YamlFileTests
{
    private const string Sample =
        "base: &base {size: 32K, on: yes}\nslot:\n  <<: *base\n  Address: 0xFFF1\n  names: [a, é]";

    [TestCase("utf-8", "\n")]
    [TestCase("utf-16", "\r\n")]
    [TestCase("utf-16BE", "\r")]
    public void A_file_reads_the_same_however_it_was_saved(string encodingName, string lineEnd)
    {
        using var folder = new TempFolder();
        var encoding = Encoding.GetEncoding(encodingName);
        var path = folder.Write("a.yml", [.. encoding.Preamble, .. encoding.GetBytes(Sample.Replace("\n", lineEnd))]);

        var slot = YamlFile.Read(path).AsMap().Require("SLOT").AsMap("address", "size", "on", "names");

        Assert.That(
            (slot["address"].AsNumber(), slot["size"].AsSize(), slot["on"].AsBoolean()),
            Is.EqualTo((65521, 32768, true))
        );
        Assert.That(slot["names"].AsList().Select(name => name.AsText()), Is.EqualTo(new[] { "a", "é" }));
    }

    [TestCase("name: a\nsiez: 1", "a.yml:2: unknown key 'siez'. Did you mean 'size'?")]
    [TestCase("name: a\nsize: big", "a.yml:2: 'size' takes a size from 0 to 0xFFFFFFFF, not 'big'.")]
    [TestCase("size: 010", "a.yml:1: 'size' is '010', which could be octal or decimal.")]
    [TestCase("size: 1\nSize: 2", "a.yml:2: 'Size' is given twice.")]
    [TestCase("size: 1\nsize: 2", "a.yml:2: this is not valid YAML: Duplicate key")]
    [TestCase("name: a", "a.yml:1: the file needs a value for 'size'.")]
    [TestCase("", "a.yml:1: the file needs a value for 'size'.")]
    [TestCase("- 1", "a.yml:1: the file takes lines of the form 'key: value'.")]
    [TestCase("size:\n\tname: 1", "Indent with spaces, not tabs.")]
    [TestCase("size:\n\tname: 1", "a.yml:2: ")]
    [TestCase("size: 1\n---\nsize: 2", "a.yml:3: a second YAML document")]
    [TestCase("size: &a [*a]", "a.yml:1: *a names no anchor that ends before it.")]
    [TestCase("format: 2\nnew: 1", "a.yml:1: this file has format 2, but this Kiln reads up to 1.")]
    public void A_mistake_is_reported_with_its_line(string text, string message)
    {
        var error = Assert.Throws<InputException>(() =>
        {
            var root = YamlFile.Parse(text, "a.yml");
            root.AsMap().CheckFormat(1);
            root.AsMap("name", "size").Require("size").AsSize();
        });

        Assert.That(error.Message, Does.Contain(message));
    }

    [Test]
    public void Deep_nesting_is_refused_also_when_aliases_make_it()
    {
        var chain = "- &a0 x\n" + string.Concat(Enumerable.Range(1, 100).Select(n => $"- &a{n} [*a{n - 1}]\n"));

        foreach (var text in new[] { new string('[', 100_000), chain })
        {
            Assert.That(
                () => YamlFile.Parse(text, "a.yml"),
                Throws.TypeOf<InputException>().With.Message.Contains("more than 64 deep")
            );
        }
    }

    [Test]
    public void Aliases_cannot_multiply_without_limit()
    {
        var text =
            "- &a0 x\n" + string.Concat(Enumerable.Range(1, 40).Select(n => $"- &a{n} [*a{n - 1}, *a{n - 1}]\n"));

        Assert.That(
            () => YamlFile.Parse(text, "a.yml"),
            Throws.TypeOf<InputException>().With.Message.Contains("100,000 values")
        );
    }

    [Test]
    public void A_damaged_file_gives_only_input_errors() =>
        Damage.YieldsOnly<InputException>(
            Encoding.UTF8.GetBytes(Sample + "\nq: \"\\u00e9\\U0001F600\"\nt: !!str |2\n    x"),
            bytes =>
                YamlFile
                    .Parse(TextInput.Decode(bytes, "a.yml"), "a.yml")
                    .AsMap()
                    .Require("slot")
                    .AsMap()
                    .Require("size")
                    .AsSize()
        );
}
