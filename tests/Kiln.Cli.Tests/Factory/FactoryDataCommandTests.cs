namespace Kiln.Cli.Tests;

public class FactoryDataCommandTests
{
    private static readonly string[] Create =
    [
        "factory-data",
        "create",
        "--vendor_id",
        "0xFFF1",
        "--product-id",
        "0x8001",
        "--vendor-name",
        "Kiln",
        "--product-name",
        "Lamp",
        "--sn",
        "A1",
    ];

    [TestCase("nrf52840dk", ":02000004000F")]
    [TestCase("tlsr9518adk80d", ":02000004000F")]
    public async Task A_unit_is_made_for_its_boards_partition_and_shown_again(string board, string firstRecord)
    {
        using var folder = new TempFolder();
        var kiln = new KilnProcess(folder);

        var made = await kiln.RunAsync([.. Create, "--board", board, "--include-passcode", "--json"]);
        var shown = await kiln.RunAsync("factory-data", "show", "factory-data/A1/factory_data.hex", "--show-passcode");

        Assert.That((made.ExitCode, shown.ExitCode), Is.EqualTo((0, 0)), $"{made}{shown}");
        Assert.That(made.Errors, Does.Contain("for development"));
        Assert.That(File.ReadAllText(folder["factory-data/A1/factory_data.hex"]), Does.StartWith(firstRecord));
        Assert.That(
            shown.Output,
            Does.Contain((string)made.Json["units"][0]["manualCode"]).And.Match(@"dac_key +\(secret\)")
        );
    }

    [TestCase("--date", "31.01.2026", "--date takes YYYY-MM-DD")]
    [TestCase("--product-color", "pink", "not 'pink'")]
    [TestCase("--user", "[1]", "--user takes JSON")]
    [TestCase("--enable-key", "00", "enable_key is 1 bytes, but must be 16")]
    [TestCase("--pai-key", "x", "Pass --pai-cert")]
    public async Task A_bad_value_is_named(string flag, string value, string expected)
    {
        using var folder = new TempFolder();

        var run = await new KilnProcess(folder).RunAsync([.. Create, "--board", "nrf52840dk", flag, value]);

        Assert.That((run.ExitCode, folder.Files.Length), Is.EqualTo((2, 0)), run.ToString);
        Assert.That(run.Errors, Does.Contain(expected));
    }
}
