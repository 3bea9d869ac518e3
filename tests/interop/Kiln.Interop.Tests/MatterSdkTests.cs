using System.Text.RegularExpressions;

namespace Kiln.Interop.Tests;

/// <summary>The provider, judged by the C++ SDK that real devices run.</summary>
public class MatterSdkTests
{
    private const string AdministerAndOperate = """
        [{"fabricIndex":1,"privilege":5,"authMode":2,"subjects":[112233],"targets":null},
         {"fabricIndex":1,"privilege":3,"authMode":2,"subjects":null,"targets":null}]
        """;

    private string _programs;

    [SetUp]
    public void FindPrograms() =>
        _programs = Judge.Require("KILN_TEST_CHIP", "a folder with chip-tool and chip-ota-requestor-app");

    [Test]
    public async Task The_SDKs_recipe_updates_its_requestor_with_Kiln_as_the_provider()
    {
        using var lan = new PrivateLan();
        // The requestor applies an image by executing it.
        byte[] payload = [.. "#!/bin/sh\necho new firmware is running\nexit\n"u8, .. Seeded.Bytes(700 * 1024)];
        lan.WriteImage(payload);
        var provider = lan.Start(
            KilnProcess.Executable,
            "serve",
            "update.ota",
            "--verbose",
            "--no-auto-acl",
            "--passcode",
            "34567890"
        );
        var announce = await provider.LineAsync("announce-otaprovider");
        var commands = lan.Start(Isolated("chip-tool", "chip-tool otasoftwareupdaterequestor"));
        await commands.ExitCodeAsync();
        // Early releases spell it announce-ota-provider.
        announce = announce.Replace("announce-otaprovider", Regex.Match(commands.Text, "announce-ota-?provider").Value);

        await ChipToolAsync(lan, "pairing onnetwork 1 34567890");
        await ChipToolAsync(lan, $"accesscontrol write acl '{AdministerAndOperate}' 1 0");
        var device = lan.StartOnHost(
            2,
            Isolated("device", "chip-ota-requestor-app --discriminator 18 --autoApplyImage")
        );
        await device.LineAsync("Server Listening");
        await ChipToolAsync(lan, "pairing onnetwork-long 2 20202021 18");
        await ChipToolAsync(lan, announce.Replace("chip-tool", ""));

        await device.LineAsync("new firmware is running");
        await provider.LineAsync("Node 2 is applying");
        Assert.That(File.ReadAllBytes(lan.Folder["device/ota.update"]), Is.EqualTo(payload));
        Assert.That(provider.Text, Does.Not.Contain("warning"));
        TestContext.Out.WriteLine(await provider.LineAsync("Node 2 downloaded"));
    }

    [Test]
    public async Task Chip_tool_administers_the_provider_on_two_fabrics()
    {
        using var lan = new PrivateLan();
        var provider = await lan.ServeAsync(lan.WriteImage());
        await ChipToolAsync(lan, ((string)(await provider.EventAsync("ready"))["chipTool"]).Replace("chip-tool", ""));

        var window = await ChipToolAsync(lan, "pairing open-commissioning-window 1 1 180 1000 2000");
        await ChipToolAsync(lan, $"pairing code 7 {Regex.Match(window, @"MT:[^\]]+").Value} --commissioner-name beta");
        await ChipToolAsync(lan, "basicinformation write node-label shed 7 0 --commissioner-name beta");

        Assert.That(
            await ChipToolAsync(lan, "any read-by-id 0xFFFFFFFF 0xFFFFFFFF 1 0xFFFF"),
            Does.Contain("NodeLabel: shed").And.Contain("CommissionedFabrics: 2")
        );
        Assert.That(
            await ChipToolAsync(lan, "any read-event-by-id 0xFFFFFFFF 0xFFFFFFFF 1 0xFFFF"),
            Does.Contain("StartUp").And.Contain("AccessControlEntryChanged")
        );
        Assert.That(
            await ChipToolAsync(lan, "basicinformation subscribe node-label 0 10 1 0"),
            Does.Contain("Subscription established")
        );
        await ChipToolAsync(lan, "operationalcredentials remove-fabric 2 7 0 --commissioner-name beta");
        Assert.That((string)(await provider.EventAsync("unpaired"))["node"], Is.EqualTo("0x0000000000000007"));
    }

    [Test]
    public async Task Kiln_update_takes_the_SDKs_requestor_from_unpaired_to_the_new_version()
    {
        using var lan = new PrivateLan();
        var next = Path.Join(_programs, "chip-ota-requestor-app-v2");
        if (!File.Exists(next))
        {
            Assert.Ignore($"Needs {next}: the requestor built as software version 2.");
        }

        lan.WriteImage([
            .. System.Text.Encoding.UTF8.GetBytes($"#!/bin/sh\nexec '{next}' \"$@\"\n"),
            .. Seeded.Bytes(100_000),
        ]);
        var device = lan.StartOnHost(
            2,
            Isolated("device", "chip-ota-requestor-app --discriminator 3840 --autoApplyImage")
        );
        await device.LineAsync("Server Listening");

        var update = await lan.KilnAsync("update", "update.ota", "--code", "34970112332", "--timeout", "120");

        Assert.That(update.Lines[^1], Is.EqualTo("Node 1 is updated from 1 to 2."));
        Assert.That(
            (await lan.KilnAsync("device", "read", "1")).Text,
            Does.Match(@"BasicInformation +SoftwareVersion +2\n")
        );
        await lan.KilnAsync("device", "unpair", "1");
        TestContext.Out.WriteLine(update.Text);
    }

    private async Task<string> ChipToolAsync(PrivateLan lan, string arguments) =>
        (await lan.RunAsync(Isolated("chip-tool", $"chip-tool {arguments}"))).Text;

    // The SDK's programs keep state in /tmp whatever they are told, so each gets a /tmp of its own.
    private string[] Isolated(string folder, string commandLine) =>
        [
            "unshare",
            "--mount",
            "sh",
            "-ec",
            $"mkdir -p {folder}; mount --bind {folder} /tmp; exec stdbuf -oL \"$0\"/{commandLine}",
            _programs,
        ];
}
