namespace Kiln.Interop.Tests;

/// <summary>Blank matter.js devices, through real BlueZ.</summary>
public class BluetoothPairingTests : RadioFixture
{
    private const string Password = "correct horse";

    private static readonly string Code = new Matter.Commissioning.PairingCode(1, 1, 2, 20202021).ManualCode;

    [Test]
    public async Task One_command_takes_a_blank_thread_device_to_the_new_version()
    {
        var image = Lan.WriteImage();
        var device = await BlankDeviceAsync(2, "thread", "--out", "received.ota");

        var update = await Lan.KilnAsync(
            "update",
            image,
            "--code",
            Code,
            "--thread-dataset",
            $"hex:{Datasets.Workshop}",
            "--verbose"
        );

        Assert.That(update.Text, Does.Contain("Node 1 is updated from 1 to 2.").And.Not.Contain(Datasets.Key));
        Assert.That((string)(await device.EventAsync("network"))["dataset"], Is.EqualTo(Datasets.Workshop));
        Assert.That(File.ReadAllBytes(Lan.Folder["received.ota"]), Is.EqualTo(File.ReadAllBytes(image)));
        Assert.That(device.Events("bluetoothError"), Is.Empty);
    }

    [Test]
    public async Task A_wifi_device_is_listed_and_survives_a_wrong_code_and_a_missing_network_before_it_is_paired()
    {
        var device = await BlankDeviceAsync(2, "wifi");
        var heard = (await Lan.KilnAsync("device", "discover", "--json")).Json["bluetooth"].AsArray();
        Assert.That(heard.Select(one => (int)one["discriminator"]), Is.EqualTo(new[] { 2 }));

        var wrong = new Matter.Commissioning.PairingCode(1, 1, 2, 11223344).ManualCode;
        Assert.That(await Lan.KilnFailsAsync("device", "pair", wrong), Does.Contain("code is wrong"));
        var missing = Lan.Start(KilnProcess.Executable, "device", "pair", Code);
        Assert.That(
            (await missing.ExitCodeAsync(), missing.Text.Contains("--wifi-ssid")),
            Is.EqualTo((2, true)),
            Lan.Transcript
        );
        var pair = await Lan.RunAsync(PairWiFi("--verbose", "--json"));

        var given = await device.EventAsync("network");
        Assert.That(((string)given["ssid"], (string)given["password"]), Is.EqualTo(("Home", Password)));
        Assert.That(pair.Text, Does.Not.Contain(Password));
        Assert.That(
            (await Lan.KilnAsync("device", "read", "1", "BasicInformation", "VendorId")).Text,
            Does.Contain("65521")
        );
    }

    [Test]
    public async Task A_device_that_is_refused_by_the_network_can_be_tried_again_at_once()
    {
        var device = await BlankDeviceAsync(2, "wifi", "--refuse-network");

        for (var attempt = 1; attempt <= 2; attempt++)
        {
            var pair = Lan.Start(PairWiFi());
            Assert.That(await pair.ExitCodeAsync(), Is.EqualTo(1));
            Assert.That(pair.Text, Does.Contain("refused the password").And.Not.Contain("by itself"), Lan.Transcript);
            await device.CountAsync("refused", attempt);
        }
    }

    [Test]
    public async Task An_adapter_that_is_off_is_named_when_no_device_is_found()
    {
        await PowerAsync("hci0", on: false);
        try
        {
            var pair = Lan.Start("env", "KILN_BLUETOOTH_ADAPTER=hci0", KilnProcess.Executable, "device", "pair", Code);

            Assert.That(await pair.ExitCodeAsync(), Is.EqualTo(1));
            Assert.That(pair.Text, Does.Contain("No device with").And.Contain("bluetoothctl power on"));
        }
        finally
        {
            await PowerAsync("hci0", on: true);
        }
    }

    private static string[] PairWiFi(params string[] more) =>
        [
            "env",
            $"KILN_WIFI_PASSWORD={Password}",
            KilnProcess.Executable,
            "device",
            "pair",
            Code,
            "--wifi-ssid",
            "Home",
            .. more,
        ];
}
