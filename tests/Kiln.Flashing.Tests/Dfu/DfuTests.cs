using System.Security.Cryptography;
using Kiln.Core;
using Kiln.Images;
using Kiln.StandIns;

namespace Kiln.Flashing.Tests;

public class DfuTests : SmpFixture
{
    private const byte Create = 1,
        Checksum = 3,
        Execute = 4,
        Select = 6,
        Write = 8,
        Ping = 9;

    private static readonly byte[] Code = Samples.Code(0x1000, size: 14_000);

    // The SHA-256 of all that pc-nrf-dfu-js 0.2.12 sends for that code, by the bootloader's MTU.
    private static readonly TestCaseData[] NordicBytes =
    [
        new(2051, "a2800175ba44923fd544dd560fffd6eaaf8c0389ef9ae99f28f62f46c347c1ee"),
        new(131, "5e20d9985fead5e034f76c98fd890d744a8e9b1e83dafa6c375ba98f6e75bb70"),
    ];

    private readonly DongleBootloader _dongle = new();

    [TestCaseSource(nameof(NordicBytes))]
    public async Task After_its_ping_Kiln_sends_the_bytes_that_Nordic_s_client_sends(int mtu, string hash)
    {
        var dongle = new DongleBootloader { Mtu = mtu };
        using var device = new DongleDevice(dongle);
        await Flasher.FlashAsync(Request(device.Port) with { DfuReplyTimeout = TimeSpan.FromMinutes(1) });

        Assert.That(dongle.Application, Is.EqualTo(Code));
        Assert.That(device.Wire[..3], Is.EqualTo(new byte[] { Ping, 1, 0xC0 }));
        Assert.That(HashOf(device.Wire[3..]), Is.EqualTo(hash));
    }

    [TestCaseSource(nameof(NordicBytes))]
    public async Task Nordic_s_client_sends_those_bytes(int mtu, string hash)
    {
        var library = Judge.Require("KILN_TEST_NRF_DFU_JS", "the folder of the npm package pc-nrf-dfu-js");
        var (dongle, image) = (new DongleBootloader { Mtu = mtu }, await PackAsync(Code));
        using var device = new DongleDevice(dongle);
        string[] arguments =
        [
            Repository.PathOf("tests/Kiln.Flashing.Tests/Dfu/nordic-client.cjs"),
            library,
            device.Port,
            Folder.Write("init.dat", image.InitPacket.ToArray()),
            Folder.Write("app.bin", Code),
        ];
        (await new ToolRunner().RunAsync(new("node", arguments) { Timeout = TimeSpan.FromMinutes(1) })).EnsureSuccess();

        Assert.That(dongle.Application, Is.EqualTo(Code));
        Assert.That(HashOf(device.Wire), Is.EqualTo(hash));
    }

    [Test]
    public async Task I_can_flash_a_package_without_naming_the_board_or_the_method()
    {
        using var device = new DongleDevice(_dongle);
        await Flasher.FlashAsync(
            Request(device.Port, new DonglePackage([await PackAsync(Code)]).ToBytes()) with
            {
                Board = null,
            }
        );

        Assert.That(_dongle.Application, Is.EqualTo(Code));
    }

    [Test]
    public async Task The_exact_image_arrives_though_data_is_lost_and_damaged([Range(1, 3)] int seed)
    {
        var random = new Random(seed);
        using var device = new DongleDevice(_dongle)
        {
            Spoil = request =>
                request[0] != Write
                    ? request
                    : random.Next(12) switch
                    {
                        0 => null,
                        1 => [.. request[..^1], (byte)~request[^1]],
                        _ => request,
                    },
        };
        await Flasher.FlashAsync(Request(device.Port));

        Assert.That(_dongle.Application, Is.EqualTo(Code));
        Assert.That(
            _dongle.Requests.Count(request => request[0] == Create),
            Is.GreaterThan(5),
            "some objects were sent again"
        );
    }

    [Test]
    public async Task Any_one_message_can_be_lost(
        [Values(Ping, Select, Create, Checksum, Execute)] byte opcode,
        [Values] bool reply
    )
    {
        var seen = 0;
        bool Chosen(byte[] request) => request[0] == opcode && ++seen == (opcode == Ping ? 1 : 2);
        using var device = new DongleDevice(_dongle)
        {
            Spoil = request => !reply && Chosen(request) ? null : request,
            LoseReply = request => reply && Chosen(request),
        };
        await Flasher.FlashAsync(Request(device.Port));

        Assert.That(_dongle.Application, Is.EqualTo(Code));
    }

    [TestCase(Write, 12, 14_000 - 8192)]
    [TestCase(Execute, 3, 14_000 - 8192)]
    [TestCase(Create, 4, 14_000 - 8192)]
    public async Task After_the_Dongle_came_out_I_can_go_on_where_it_is(byte opcode, int count, int left)
    {
        await UnplugAsync(opcode, count);
        using var device = new DongleDevice(_dongle);
        await Flasher.FlashAsync(Request(device.Port) with { DfuReplyTimeout = TimeSpan.FromMinutes(1) });

        Assert.That(_dongle.Application, Is.EqualTo(Code));
        Assert.That(
            _dongle.Requests.Where(request => request[0] == Write).Sum(request => request.Length - 1),
            Is.EqualTo(left)
        );
    }

    [Test]
    public async Task The_rest_of_another_image_is_not_taken_for_the_start_of_this_one()
    {
        await UnplugAsync(Write, 12);
        var other = Samples.Code(0x1000, size: 14_000, seed: 2);
        using var device = new DongleDevice(_dongle);
        await Flasher.FlashAsync(Request(device.Port, other));

        Assert.That(_dongle.Application, Is.EqualTo(other));
    }

    [Test]
    public async Task Data_that_always_arrives_damaged_is_never_executed()
    {
        using var device = new DongleDevice(_dongle)
        {
            Spoil = request => request[0] == Write ? request[..^1] : request,
        };
        await Fails.With<DfuException>(Flasher.FlashAsync(Request(device.Port)), "damaged 6 times");

        Assert.That(_dongle.Requests.Select(request => request[0]), Does.Not.Contain(Execute));
    }

    [Test]
    public async Task A_refusal_and_a_silent_port_are_explained()
    {
        using var strict = new DongleDevice(new() { RefusesInit = 8 });
        using var silent = new DongleDevice(_dongle) { Spoil = _ => null };

        await Fails.With<DfuException>(
            Flasher.FlashAsync(Request(strict.Port)),
            "refused to take the init packet",
            "signed"
        );
        await Fails.With<DfuException>(
            Flasher.FlashAsync(Request(silent.Port) with { DfuReplyTimeout = TimeSpan.Zero }),
            "RESET button"
        );
        await Fails.With<ProbeException>(
            Flasher.FlashAsync(Request(null)),
            "No Dongle bootloader is connected",
            "RESET button"
        );
    }

    [TestCase(0u, 3000, "must begin at")]
    [TestCase(0x27000u, 3000, "must begin at")]
    [TestCase(0x1000u, 0xE0000, "end inside it")]
    [TestCase(0x1000u, 0xD8000, "runs into settings_storage")]
    public Task An_image_that_does_not_fit_between_the_boot_record_and_the_settings_is_refused(
        uint address,
        int size,
        string message
    ) =>
        Fails.With<FlashRefusedException>(
            Flasher.FlashAsync(
                Request("no port", IntelHex.Format(MemoryImage.FromBytes(address, Samples.Code(address, size))))
            ),
            message
        );

    [Test]
    public void Any_frame_comes_back_from_slip_and_a_damaged_one_is_passed_over()
    {
        var (reader, wire) = (new Slip(), new BufferWriter());
        List<byte[]> frames =
        [
            [0xC0],
            [0xDB, 0xDC],
            .. Enumerable.Range(1, 200).Select(size => Seeded.Bytes(size, size)),
        ];
        wire.WriteBytes([1, 0xDB, 2, 0xC0, 0xDB, 0xC0, .. new byte[5000], 0xC0]);
        frames.ForEach(frame => Slip.Write(wire, frame));

        Assert.That(wire.ToArray().Chunk(7).SelectMany(part => reader.Feed(part)), Is.EqualTo(frames));
    }

    private static string HashOf(List<byte> bytes) => Convert.ToHexStringLower(SHA256.HashData([.. bytes]));

    private static Task<DongleImage> PackAsync(byte[] code) =>
        DongleImage.CreateAsync(new(MemoryImage.FromBytes(0x1000, code), true), new());

    private async Task UnplugAsync(byte opcode, int count)
    {
        using (var device = new DongleDevice(_dongle) { Unplug = request => request[0] == opcode && --count == 0 })
        {
            await Fails.With<SerialPortException>(
                Flasher.FlashAsync(Request(device.Port) with { DfuReplyTimeout = TimeSpan.FromMinutes(1) }),
                "Lost the connection",
                "bootloader is intact"
            );
        }

        _dongle.Requests.Clear();
    }

    private FlashRequest Request(string port, byte[] file = null) =>
        new(Folder.Write("firmware", file ?? Code))
        {
            Board = "nrf52840dongle",
            Port = port,
            Devices = new(Folder["sys"]),
            DfuReplyTimeout = TimeSpan.FromSeconds(1),
        };
}
