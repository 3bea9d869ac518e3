using static Kiln.Interop.Tests.Nodes;

namespace Kiln.Interop.Tests;

/// <summary>These start a node, or could by mistake, so they too run on the private link.</summary>
public class ServeCommandTests
{
    [Test]
    public async Task Serve_prints_both_codes_and_the_line_that_pairs_it()
    {
        using var lan = new PrivateLan();

        var provider = lan.Start([KilnProcess.Executable, "serve", lan.WriteImage(), .. KnownCode]);

        await provider.LineAsync("announce-otaprovider");
        Assert.That(provider.Text, Does.Contain("MT:Y.K90AFN00KA0648G00").And.Contain("34970112332").And.Contain("█▀"));
        Assert.That(provider.Text, Does.Contain("chip-tool pairing onnetwork-long 1 20202021 3840"));
    }

    [Test]
    public async Task The_ledger_is_made_before_any_device_asks()
    {
        using var lan = new PrivateLan();

        await lan.ServeAsync(lan.WriteImage());

        Assert.That(lan.Folder.Files, Has.Some.EndsWith("catalog/catalog.db"));
    }

    [Test]
    public async Task A_port_in_use_is_named_and_no_state_is_written()
    {
        using var lan = new PrivateLan();
        await lan.ServeAsync(lan.WriteImage());

        await AssertRefusedAsync(lan, 1, "UDP port 5540 is already in use", "update.ota", "--state", "second");
    }

    [Test]
    public async Task Two_providers_cannot_share_a_state_folder()
    {
        using var lan = new PrivateLan();
        await lan.ServeAsync(lan.WriteImage());

        await AssertRefusedAsync(lan, 1, "Another Kiln is already running", "update.ota", "--port", "5541");
    }

    [Test]
    public async Task A_damaged_image_is_not_served()
    {
        using var lan = new PrivateLan();
        var bytes = File.ReadAllBytes(lan.WriteImage());
        bytes[^1] ^= 1;
        lan.Folder.Write("update.ota", bytes);

        await AssertRefusedAsync(lan, 2, "update.ota is damaged", "update.ota");
    }

    [TestCase("missing.ota does not exist", "missing.ota")]
    [TestCase("Nothing is published")]
    [TestCase("does not allow passcode 12345678", "update.ota", "--passcode", "12345678")]
    [TestCase("--discriminator takes a number from 0 to 4095", "update.ota", "--discriminator", "4096")]
    [TestCase("no network interface 'eth9'. This machine has", "update.ota", "--interface", "eth9")]
    [TestCase("Did you mean '--passcode'?", "update.ota", "--pascode", "1")]
    public async Task Bad_usage_gets_one_message(string expected, params string[] arguments)
    {
        using var lan = new PrivateLan();
        lan.WriteImage();

        await AssertRefusedAsync(lan, 2, expected, arguments);
    }

    private static async Task AssertRefusedAsync(
        PrivateLan lan,
        int exitCode,
        string expected,
        params string[] arguments
    )
    {
        var before = lan.Folder.Files;
        var serve = lan.Start([KilnProcess.Executable, "serve", .. arguments]);

        Assert.That(await serve.ExitCodeAsync(), Is.EqualTo(exitCode), serve.ToString);
        Assert.That(serve.Lines, Has.Length.EqualTo(1).And.All.Contains(expected));
        Assert.That(lan.Folder.Files, Is.EqualTo(before));
    }
}
