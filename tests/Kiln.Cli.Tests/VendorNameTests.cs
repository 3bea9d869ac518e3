using System.Text.RegularExpressions;

namespace Kiln.Cli.Tests;

/// <summary>What differs between vendors belongs in board.yml or boards/defaults.yml, and code asks a board's traits.</summary>
public class VendorNameTests
{
    private const string Names =
        @"(?i:nrf\d\w*(-cpunet)?|nrf|nrfconnect|nordic|telink|tlsr\w*|tl\d\w*|[bw]9\d|efr32\w*|silabs|esp32\w*|stm32\w*)";
    private const string Methods = "nrfutil|nrfjprog|jlink|openocd|pyocd|west|bdt|spi_burn|sctool|smp|dfu";
    private const string Identity = @"\b\w*[bB]oard!?\??\.(Platform|Family|Chip|ToolFamily\(\))[!?]?";
    private const string Tests = @"\.(Equals|StartsWith|EndsWith|Contains|Replace)\(";

    private static readonly Regex Comparison = new(
        string.Join(
            '|',
            // A name as an operand, a pattern, a key or a constant.
            $@"([=!]=|\b(is|not|or|case)|{Tests}|\bconst string \w+ =)\s*""{Names}""",
            $@"""{Names}""\s*([=!]=|=>|or\b|when\b|\]\s*=[^=>])",
            // A board's names against any text.
            $@"{Identity}\s*(([=!]=|is( not)?)\s*""|switch\b|{Tests})",
            @"\{\s*(Platform|Family|Chip):\s*(not\s+)?""",
            $@"([=!]=|\b(is|not|or|case)|\.Equals\()\s*""({Methods})"""
        )
    );

    [Test]
    public void No_source_compares_the_name_of_a_vendor_a_chip_or_a_flashing_method()
    {
        var files = ((string[])["src", "tools", "build"])
            .SelectMany(top => Directory.GetFiles(Repository.PathOf(top), "*.cs", SearchOption.AllDirectories))
            .ToList();

        var found =
            from file in files
            from match in Comparison.Matches(File.ReadAllText(file))
            select $"{Path.GetRelativePath(Repository.Root, file)}: {match.Value}";

        Assert.That(files, Has.Some.EndsWith("ChipMemory.cs"));
        Assert.That(found, Is.Empty);
    }

    [TestCase("if (board.Platform == \"telink\")")]
    [TestCase("if (Board.Family != \"acme\")")]
    [TestCase("board.Chip.StartsWith(Prefix)")]
    [TestCase("board.Family switch")]
    [TestCase("board is { Family: \"acme\" }")]
    [TestCase("public const string Nrf52 = \"nrf52\";")]
    [TestCase("[.., var name, \"nrfconnect\" or \"telink\"] => name,")]
    [TestCase("[\"telink\"] = \"chip-build-telink\",")]
    [TestCase("\"efr32\" => Both(flash, ram),")]
    [TestCase("method.Name != \"west\"")]
    [TestCase("plan.Method is \"smp\" or \"dfu\"")]
    public void A_comparison_is_seen(string code) => Assert.That(Comparison.IsMatch(code));
}
