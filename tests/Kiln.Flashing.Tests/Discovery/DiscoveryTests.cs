using Kiln.Boards;
using Kiln.StandIns;

namespace Kiln.Flashing.Tests;

public class DiscoveryTests : ProbeFixture
{
    [Test]
    public async Task I_can_list_what_Linux_knows()
    {
        var sysfs = new Sysfs(Folder["sys"]);
        sysfs.Plug("1-1", "1a86", "7523", "A5", "ttyUSB0");
        sysfs.Plug("1-2", "1915", "521f", "E1A2B3C4D5E6", "ttyACM2");
        sysfs.Plug("1-3", "1366", "1051", "001050012345", "ttyACM9", "ttyACM10");
        sysfs.Plug("1-4", "046d", "c52b", "a mouse");
        Folder.Write("sys/class/tty/ttyS0/type", "4\n");
        Folder.Write("sys/class/tty/ttyS1/type", "0\n");

        Assert.That(
            Describe(await new DeviceFinder(sysfs.Root).ListAsync()),
            Is.EqualTo(
                new[]
                {
                    "JLink 1050012345 /dev/ttyACM9,/dev/ttyACM10",
                    "Dongle E1A2B3C4D5E6 /dev/ttyACM2",
                    "SerialPort  /dev/ttyS0",
                    "SerialPort A5 /dev/ttyUSB0",
                }
            )
        );
    }

    [Test]
    public void I_can_list_what_macOS_knows()
    {
        const string Ioreg = """
            +-o USB2.0 Hub@01100000  <class IOUSBHostDevice, id 0x100000a01, registered, matched, active, busy 0 (9 ms), retain 33>
              | {
              |   "idProduct" = 10263
              |   "idVendor" = 8457
              | }
              +-o J-Link@01110000  <class IOUSBHostDevice, id 0x100000a20, registered, matched, active, busy 0 (40 ms), retain 30>
              | | {
              | |   "idProduct" = 4177
              | |   "USB Serial Number" = "001050012345"
              | |   "locationID" = 17891328
              | |   "idVendor" = 4966
              | | }
              | +-o CDC DATA interface@1  <class IOUSBHostInterface, id 0x100000a26, registered, matched, active, busy 0 (3 ms), retain 7>
              |   |   "idVendor" = 1
              |   +-o IOSerialBSDClient  <class IOSerialBSDClient, id 0x100000a31, registered, matched, active, busy 0 (0 ms), retain 5>
              |         "IOCalloutDevice" = "/dev/cu.usbmodem0010500123451"
              |         "IODialinDevice" = "/dev/tty.usbmodem0010500123451"
              +-o Open DFU Bootloader@01120000  <class IOUSBHostDevice, id 0x100000b20, registered, matched, active, busy 0 (4 ms), retain 24>
                |   "idProduct" = 21023
                |   "USB Serial Number" = "E1A2B3C4D5E6"
                |   "idVendor" = 6421
                +-o IOSerialBSDClient  <class IOSerialBSDClient, id 0x100000b31, registered, matched, active, busy 0 (0 ms), retain 5>
                      "IOCalloutDevice" = "/dev/cu.usbmodemE1A2B3C4D5E61"
            +-o J-Link@01110000  <class IOUSBHostDevice, id 0x100000a20, registered, matched, active, busy 0 (40 ms), retain 30>
                  "locationID" = 17891328
                  "idVendor" = 4966
            """;

        Assert.That(
            Describe(IoregDevices.Read(Ioreg.Split('\n'))),
            Is.EqualTo(
                new[]
                {
                    "JLink 1050012345 /dev/cu.usbmodem0010500123451",
                    "Dongle E1A2B3C4D5E6 /dev/cu.usbmodemE1A2B3C4D5E61",
                }
            )
        );
    }

    [Test]
    public void I_can_list_what_Windows_knows_without_what_was_once_plugged_in()
    {
        const string Root = @"SYSTEM\CurrentControlSet";
        List<(string Key, string Name, string Value)> registry =
        [
            (@"HARDWARE\DEVICEMAP\SERIALCOMM", "Serial0", "COM1"),
            (@"HARDWARE\DEVICEMAP\SERIALCOMM", "USBSER000", "COM7"),
        ];
        void Add(string id, bool present, string port = null, string prefix = null)
        {
            registry.AddRange(
                ($@"{Root}\Enum\{id}", "Service", "driver"),
                ($@"{Root}\Enum\{id}", "ParentIdPrefix", prefix)
            );
            registry.AddRange(
                ($@"{Root}\Enum\{id}\Device Parameters", "PortName", port),
                ($@"{Root}\Services\driver\Enum", id, present ? id.ToUpperInvariant() : null)
            );
        }

        Add(@"USB\VID_1366&PID_1051\001050012345", true, prefix: "7&2a&0");
        Add(@"USB\VID_1366&PID_1051&MI_02\7&2a&0&0002", true, "COM4");
        Add(@"USB\VID_1366&PID_1051&MI_00\7&2a&0&0000", true, "COM7");
        Add(@"USB\VID_1366&PID_1051\000683000111", false, prefix: "7&99&0");
        Add(@"USB\VID_1366&PID_1051&MI_00\7&99&0&0000", false, "COM5");
        Add(@"USB\VID_1A86&PID_7523\5&1c&0&2", true, "COM9");
        Add(@"USB\ROOT_HUB30\4&1&0", true);
        Add(@"FTDIBUS\VID_0403+PID_6001+A50285BIA\0000", true, "COM3");
        RegistryEntry Open(string key) =>
            new(
                [
                    .. registry
                        .Where(entry => entry.Key.StartsWith(key + '\\'))
                        .Select(entry => entry.Key[(key.Length + 1)..].Split('\\')[0])
                        .Distinct(),
                ],
                registry
                    .Where(entry => entry.Key == key && entry.Value is not null)
                    .ToDictionary(entry => entry.Name, entry => entry.Value)
            );

        Assert.That(
            Describe(RegistryDevices.Read(Open)),
            Is.EquivalentTo(
                new[]
                {
                    "JLink 1050012345 COM7,COM4",
                    "SerialPort  COM9",
                    "SerialPort A50285BI COM3",
                    "SerialPort  COM1",
                }
            )
        );
    }

    [TestCase("nrf52840dk", "/dev/ttyACM0")]
    [TestCase("nrf7002dk", "/dev/ttyACM1")]
    public async Task The_board_says_which_port_of_a_kit_is_the_console(string board, string port)
    {
        var desk = Connect(Nrf52 with { Ports = ["ttyACM0", "ttyACM1"] }, Nrf53 with { Ports = ["ttyACM2"] });
        var request = new PortRequest { Board = BoardCatalog.Bundled.Get(board), Devices = new(desk.Sysfs.Root) };

        Assert.That(await (request with { Probe = "001050012345" }).FindAsync(default), Is.EqualTo(port));
        await Fails.With<ProbeException>(
            request.FindAsync(default),
            $"{port} (1050012345), /dev/ttyACM2 (960054321). Choose one with --port"
        );
    }

    [Test]
    public Task A_built_in_port_is_never_guessed()
    {
        Folder.Write("sys/class/tty/ttyS0/type", "4\n");
        return Fails.With<ProbeException>(
            new PortRequest { Devices = new(Folder["sys"]) }.FindAsync(default),
            "No USB serial port"
        );
    }

    [Test]
    public void A_port_that_I_may_not_open_comes_with_the_remedy()
    {
        Judge.RequireLinux("the remedy is Linux's");
        var denied = new UnauthorizedAccessException("denied", new IOException("Permission denied", 13));

        Assert.That(
            SerialPortException.CannotOpen(Folder.Write("ttyACM0", ""), denied).Message,
            Does.Contain("usermod -aG dialout").And.Contain("/etc/udev/rules.d")
        );
    }

    private static IEnumerable<string> Describe(IEnumerable<ConnectedDevice> devices) =>
        devices.Select(device => $"{device.Kind} {device.SerialNumber} {string.Join(',', device.Ports)}");
}
