using System.CommandLine;
using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Kiln.Boards;
using Kiln.Cli.Building;
using Kiln.Cli.Images;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Images;
using Kiln.Matter.Commissioning;
using Kiln.Releases;

namespace Kiln.Cli.Factory;

/// <summary>The flags of <c>factory-data create</c>. Each is also known with underscores, as Nordic's script spells it.</summary>
internal sealed class FactoryFlags
{
    private static readonly string[] Finishes = ["other", "matte", "satin", "polished", "rugged", "fabric"];

    // In the order of Matter's ColorEnum.
    private static readonly string[] Colors =
        "black navy green teal maroon purple olive gray blue lime aqua red fuchsia yellow white nickel chrome brass copper silver gold".Split(
            ' '
        );

    private readonly Dictionary<string, Option<string?>> _options = [];
    private readonly Option<bool> _includePasscode;

    public FactoryFlags(Command command)
    {
        foreach (
            var (name, value, description) in ((string, string, string)[])
                [
                    (
                        "release",
                        "DIR",
                        "The release that the units will run. It gives the board, the partition and the ids."
                    ),
                    ("board", "BOARD", "The board, whose default layout gives the partition."),
                    ("offset", "N", "Where the partition begins, if not where the layout has it."),
                    ("size", "N", "The partition's size, likewise."),
                    ("count", "N", "How many units. Default: 1."),
                    ("sn", "TEXT", "The first serial number, whose last digits count up. Default: random ones."),
                    ("vendor-id", "N", "Needed without --release."),
                    ("product-id", "N", "Needed without --release."),
                    ("vendor-name", "TEXT", "Needed."),
                    ("product-name", "TEXT", "Needed."),
                    ("date", "YYYY-MM-DD", "The day of manufacture. Default: today."),
                    ("hw-ver", "N", "The hardware version. Default: 0."),
                    ("hw-ver-str", "TEXT", "The same in words. Default: the number."),
                    ("passcode", "N", "For one unit. Default: a random one for each."),
                    ("discriminator", "N", "The first unit's, counting up. Default: random ones."),
                    ("discovery", "ble|network|both", "How the QR code says to find the device. Default: ble."),
                    ("spake2-it", "N", "PBKDF2 iterations. Default: 1000."),
                    ("spake2-salt", "BASE64", "Default: a random one for each."),
                    (
                        "pai-cert",
                        "FILE",
                        "The product attestation intermediate. Default: a development one, for vendor 0xFFF1."
                    ),
                    ("pai-key", "FILE", "Its key, with which Kiln issues each unit's certificate."),
                    ("dac-cert", "FILE", "A certificate that was issued elsewhere. {sn} stands for the serial number."),
                    ("dac-key", "FILE", "Its key, with {sn} likewise."),
                    (
                        "cd",
                        "FILE",
                        "The Certification Declaration, which the ids are checked against. Telink's partition holds it."
                    ),
                    ("rd-uid", "HEX", "The rotating device id's secret, for one unit. Default: a random one for each."),
                    ("enable-key", "HEX", "The 16-byte key of test event triggers."),
                    ("product-label", "TEXT", "A longer name."),
                    ("product-url", "URL", "The product's page."),
                    ("part-number", "TEXT", "The vendor's part number."),
                    ("product-finish", "NAME", $"Nordic only: {string.Join(", ", Finishes)}."),
                    ("product-color", "NAME", "Nordic only: one of Matter's colours, such as black or nickel."),
                    ("user", "JSON", "Nordic only: an object of your own values."),
                ]
        )
        {
            _options[name] = command.Text(
                $"--{name}",
                value,
                description,
                name.Contains('-') ? [$"--{name.Replace('-', '_')}"] : []
            );
        }

        _includePasscode = command.Switch(
            "--include-passcode",
            "Store the passcode too, so that the firmware can print its codes.",
            "--include_passcode"
        );
    }

    public FactoryOrder Read(ParseResult parsed)
    {
        string? Text(string name) => parsed.GetValue(_options[name]);
        uint? Number(string name, uint max = uint.MaxValue) =>
            Text(name) is { } text ? Flags.ParseNumber(text, $"--{name}", max) : null;
        T? Parsed<T>(string name, Func<string, T> parse) =>
            Text(name) is { } text ? Convert(name, text, parse) : default;
        byte? Named(string name, string[] names) =>
            Parsed<byte?>(name, text => checked((byte)Array.IndexOf(names, text.ToLowerInvariant())));
        uint? Size(string name) =>
            Parsed<uint?>(name, text =>
                Numbers.TryParseSize(text, out var size) ? checked((uint)size) : throw new FormatException()
            );

        var release = Text("release") is { } path ? Release.Load(path) : null;
        var board = parsed.Boards().Get(Text("board") ?? release?.Board ?? throw Missing("board", ", or --release"));
        var partition = (release?.Layout ?? board.Layout).Find(PartitionRole.FactoryData);
        const string NoPartition = ", since the layout has no factory data partition";
        return new(
            BoardFactoryData.FormatOf(board),
            Size("offset") ?? BoardFactoryData.AddressOf(partition ?? throw Missing("offset", NoPartition), board),
            (int)Math.Min(Size("size") ?? partition?.Size ?? throw Missing("size", NoPartition), int.MaxValue),
            (ushort?)Number("vendor-id", ushort.MaxValue) ?? release?.VendorId ?? throw Missing("vendor-id"),
            (ushort?)Number("product-id", ushort.MaxValue) ?? release?.ProductId ?? throw Missing("product-id"),
            Text("vendor-name") ?? throw Missing("vendor-name"),
            Text("product-name") ?? throw Missing("product-name")
        )
        {
            Count = (int?)Number("count", int.MaxValue) ?? 1,
            SerialNumber = Text("sn"),
            Passcode = Number("passcode"),
            Discriminator = (ushort?)Number("discriminator", PairingCode.MaxDiscriminator),
            IncludePasscode = parsed.GetValue(_includePasscode),
            Iterations = (int?)Number("spake2-it", int.MaxValue) ?? 1000,
            Salt = Parsed("spake2-salt", System.Convert.FromBase64String),
            Discovery = Named("discovery", ["ble", "network", "both"]) switch
            {
                1 => DiscoveryMethods.OnNetwork,
                2 => DiscoveryMethods.BluetoothLE | DiscoveryMethods.OnNetwork,
                _ => DiscoveryMethods.BluetoothLE,
            },
            Date = Parsed<DateOnly?>("date", text => DateOnly.ParseExact(text, "O", CultureInfo.InvariantCulture))
                ?? DateOnly.FromDateTime(DateTime.Now),
            HardwareVersion = (ushort?)Number("hw-ver", ushort.MaxValue) ?? 0,
            HardwareVersionText = Text("hw-ver-str"),
            ProductLabel = Text("product-label"),
            ProductUrl = Text("product-url"),
            PartNumber = Text("part-number"),
            RotatingId = Parsed("rd-uid", System.Convert.FromHexString),
            EnableKey = Parsed("enable-key", System.Convert.FromHexString),
            Finish = Named("product-finish", Finishes),
            Color = Named("product-color", Colors),
            User = Parsed("user", text => StrictJson.Parse(text) as JsonObject ?? throw new FormatException()),
            Attestation = new()
            {
                Intermediate = Text("pai-cert"),
                IntermediateKey = Text("pai-key"),
                Certificate = Text("dac-cert"),
                Key = Text("dac-key"),
                Declaration = Text("cd"),
                Password = KeyFiles.Password,
            },
        };
    }

    private static InputException Missing(string name, string more = "") => new($"Pass --{name}{more}.");

    private T Convert<T>(string name, string text, Func<string, T> parse)
    {
        try
        {
            return parse(text);
        }
        catch (Exception error) when (error is FormatException or OverflowException or JsonException)
        {
            throw new InputException(
                $"--{name} takes {_options[name].HelpName}, not '{text}'. {_options[name].Description}",
                error
            );
        }
    }
}
