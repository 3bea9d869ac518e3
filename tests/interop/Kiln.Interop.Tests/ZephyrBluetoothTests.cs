using System.Text.RegularExpressions;
using Kiln.Images;

namespace Kiln.Interop.Tests;

/// <summary>
/// <c>kiln flash</c> through real BlueZ to Zephyr's smp_svr on native_sim. The images hold random bytes, and are never
/// run: after a reset the same program starts again, and reports what the flash holds.
/// </summary>
public class ZephyrBluetoothTests : RadioFixture
{
    private const string Port = "ble://Zephyr";

    // native_sim's flash.
    private const int FlashSize = 2 << 20;
    private const int PrimarySlot = 0xC000;
    private const int SecondarySlot = 0x75000;

    private readonly string _server = Judge.Require("KILN_TEST_SMP_BLE", "smp_svr for native_sim, with Bluetooth");
    private McubootImage _old;
    private McubootImage _new;
    private LanProcess _board;

    protected override bool HasController => true;

    private static string Bootloader =>
        Judge.Require("KILN_TEST_SMP_BLE_MCUBOOT", "MCUboot for native_sim, which ends where it would start an image");

    private static string GuardedServer =>
        Judge.Require("KILN_TEST_SMP_BLE_BONDING", "an smp_svr as in KILN_TEST_SMP_BLE that demands an encrypted link");

    [SetUp]
    public async Task WriteImagesAsync()
    {
        (_old, _new, _board) = (await ImageAsync("1.0.0", 5000), await ImageAsync("2.0.0", 60_001), null);
        var flash = new byte[FlashSize];
        Array.Fill(flash, (byte)0xFF);
        _old.Bytes.Span.CopyTo(flash.AsSpan(PrimarySlot));
        Lan.Folder.Write("flash.bin", flash);
        Lan.Folder.Write("new.bin", _new.Bytes.ToArray());
    }

    // BlueZ would not notice a board that is killed, and keep its link for the next test.
    [TearDown]
    public Task PowerOffAsync() => _board?.SignalAsync("TERM") ?? Task.CompletedTask;

    [Test]
    public async Task It_is_heard_takes_an_image_lists_its_hash_and_erases_it()
    {
        await BootAsync(_server);
        var heard = (await Lan.KilnAsync("probes", "--json")).Json["bluetooth"].AsArray().Single();
        Assert.That(((string)heard["name"], (string)heard["advertises"][0]), Is.EqualTo(("Zephyr", "smp")));

        await Lan.KilnAsync(
            "flash",
            "new.bin",
            "--via",
            "smp",
            "--port",
            $"ble://{heard["address"]}",
            "--smp",
            "upload"
        );

        Assert.That(await StepAsync("list"), Is.EqualTo([Slot(_old, "active confirmed"), Slot(_new)]));
        Assert.That(UpdateSlot(), Is.EqualTo(_new.Bytes.ToArray()));
        Assert.That(await StepAsync("erase"), Is.EqualTo([Slot(_old, "active confirmed")]));
    }

    [Test]
    public async Task An_upload_goes_on_where_the_link_dropped()
    {
        await BootAsync(_server, "--drop-after", "20000,45000");

        await Lan.KilnAsync("flash", "new.bin", "--port", Port, "--smp", "upload");

        Assert.That(await StepAsync("list"), Does.Contain(Slot(_new)));
        Assert.That(UpdateSlot(), Is.EqualTo(_new.Bytes.ToArray()));
        Assert.That(_board.Events("dropped").Count(), Is.EqualTo(2));
        Assert.That((int)_board.Events("disconnected").Last()["received"], Is.LessThan(_new.Bytes.Length + 15_000));
    }

    [Test]
    public async Task It_is_found_at_another_address_after_the_reset_and_its_image_is_confirmed()
    {
        await BootAsync(_server, "--bootloader", Bootloader, "--random-address");

        var kiln = await Lan.KilnAsync("flash", "new.bin", "--port", Port, "--confirm");

        Assert.That(kiln.Lines.Where(line => line.Contains("Connecting to")).Distinct().Count(), Is.EqualTo(2));
        Assert.That(kiln.Text, Does.Contain("now runs version 2.0.0"));
        Assert.That(await StepAsync("list"), Is.EqualTo([Slot(_new, "active confirmed"), Slot(_old)]));
    }

    [Test]
    public async Task I_can_take_each_step_of_an_update()
    {
        await BootAsync(_server, "--bootloader", Bootloader);
        await Lan.KilnAsync("flash", "new.bin", "--port", Port, "--smp", "upload");

        Assert.That(await StepAsync("test"), Does.Contain(Slot(_new, "pending")));
        await Lan.KilnAsync("flash", "--port", Port, "--smp", "reset");
        await _board.CountAsync("boot", 2);
        Assert.That(await StepAsync("list"), Does.Contain(Slot(_new, "active")));
        Assert.That(await StepAsync("confirm"), Does.Contain(Slot(_new, "active confirmed")));
    }

    [Test]
    public async Task A_server_that_does_not_reassemble_takes_an_image()
    {
        await BootAsync(
            Judge.Require("KILN_TEST_SMP_BLE_UNSPLIT", "an smp_svr as in KILN_TEST_SMP_BLE without reassembly")
        );

        var kiln = await Lan.KilnAsync("flash", "new.bin", "--port", Port, "--smp", "upload", "--verbose");

        Assert.That(kiln.Text, Does.Contain("must fit one"));
        Assert.That(UpdateSlot(), Is.EqualTo(_new.Bytes.ToArray()));
    }

    [Test]
    public async Task A_demand_to_pair_that_nobody_answers_ends_with_the_instruction()
    {
        await BootAsync(GuardedServer);

        var output = await Lan.KilnFailsAsync("flash", "new.bin", "--port", Port);

        Assert.That(output, Does.Contain("demands pairing").And.Contain("bluetoothctl"), Lan.Transcript);
        Assert.That(UpdateSlot(), Is.All.EqualTo(0xFF));
    }

    [Test]
    public async Task A_bond_is_made_at_the_prompt_outlasts_the_run_and_is_named_when_the_device_has_lost_it()
    {
        await BootAsync(GuardedServer);
        using (await PairingAgent.StartAsync(Lan.BusAddress))
        {
            await Lan.KilnAsync("flash", "new.bin", "--port", Port, "--smp", "upload");
        }

        Assert.That(await StepAsync("list"), Does.Contain(Slot(_new)));

        // This server stores no keys.
        await Lan.KilnAsync("flash", "--port", Port, "--smp", "reset");
        await _board.CountAsync("boot", 2);
        var output = await Lan.KilnFailsAsync("flash", "--port", Port, "--smp", "list");

        var address = Regex.Match(output, "`bluetoothctl remove (.+?)`").Groups[1].Value;
        Assert.That(address, Is.Not.Empty, output);
        var device = $"objpath:/org/bluez/hci0/dev_{address.Replace(':', '_')}";
        await CallBlueZAsync("hci0", "org.bluez.Adapter1.RemoveDevice", device);
    }

    private static async Task<McubootImage> ImageAsync(string version, int size)
    {
        var options = new McubootOptions
        {
            Version = McubootVersion.Parse(version),
            HeaderSize = 0x200,
            SlotSize = 0,
            AddHeader = true,
        };
        var code = MemoryImage.FromBytes(0, Seeded.Bytes(size));
        var signed = await McubootSigner.SignAsync(code, options, PrivateImageKey.Generate());
        return McubootImage.Parse(signed.ToBinary(), version);
    }

    private static (string Hash, string State) Slot(McubootImage image, string state = "") =>
        (Convert.ToHexStringLower(image.Digest.Span), state);

    private async Task BootAsync(string application, params string[] options)
    {
        _board = Lan.Start([
            "node",
            PrivateLan.Radio("zephyr.mjs"),
            "--application",
            application,
            "--flash",
            "flash.bin",
            .. options,
        ]);
        await _board.EventAsync("advertising");
    }

    private async Task<(string Hash, string State)[]> StepAsync(string step)
    {
        string[] states = ["active", "pending", "confirmed"];
        var slots = (await Lan.KilnAsync("flash", "--port", Port, "--smp", step, "--json")).Json["images"].AsArray();
        return
        [
            .. slots.Select(slot => ((string)slot["hash"], string.Join(' ', states.Where(one => (bool)slot[one])))),
        ];
    }

    private byte[] UpdateSlot() => File.ReadAllBytes(Lan.Folder["flash.bin"])[SecondarySlot..][.._new.Bytes.Length];
}
