using System.CommandLine;
using Kiln.Cli.Building;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Matter.Commissioning;
using Kiln.Matter.Networks;
using Kiln.Releases;
using Kiln.Simulator;

namespace Kiln.Cli.Simulating;

internal sealed class SimFlags
{
    private readonly Argument<string?> _release = new("RELEASE")
    {
        Description = "What new boards are flashed with. Default: a placeholder image.",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private readonly Option<int?> _count = CommonOptions.Number<int>(
        "--count",
        "How many boards. Default: 1.",
        1,
        BoardBatch.MaxCount
    );
    private readonly Option<uint?> _passcode = CommonOptions.Number<uint>(
        "--passcode",
        "The first board's. Default: 20202021.",
        1,
        PairingCode.MaxPasscode
    );
    private readonly Option<ushort?> _discriminator = CommonOptions.Number<ushort>(
        "--discriminator",
        "The first board's. Default: 3840.",
        max: PairingCode.MaxDiscriminator
    );
    private readonly Option<byte?> _loss = CommonOptions.Number<byte>(
        "--loss",
        "The percentage of Matter packets to lose, each way.",
        max: 100
    );
    private readonly Option<string[]> _cuts = new("--power-cut")
    {
        Description = "Lose power once, part of the way through: download or swap, with :PERCENT (default 50).",
        HelpName = "PHASE",
    };
    private readonly Option<string?> _board,
        _version,
        _key,
        _name;
    private readonly Option<DeviceKind?> _kind;
    private readonly Option<NetworkKind?> _network;
    private readonly Option<ushort?> _vendor,
        _product,
        _port,
        _smpPort,
        _delay;
    private readonly Option<bool> _blank,
        _fresh,
        _serial,
        _failsToConfirm;

    public SimFlags(Command command)
    {
        command.Add(_release);
        _board = command.Text("--board", "BOARD", "Default: the release's, else nrf52840dk.", "-b");
        _kind = command.Choice(
            "--type",
            "Default: light.",
            [.. Enum.GetValues<DeviceKind>().Select(kind => (EnumNames.Of(kind), kind))]
        );
        _network = command.Choice(
            "--network",
            "Start new boards off the network, on virtual Bluetooth, until they are given one of this kind.",
            [("thread", NetworkKind.Thread), ("wifi", NetworkKind.WiFi)]
        );
        Array.ForEach<Option>([_count, _passcode, _discriminator, _loss, _cuts], command.Add);
        _delay = command.Number<ushort>("--delay", "Milliseconds by which Matter packets are late, each way.");
        _failsToConfirm = command.Switch("--fail-confirm", "A new image does not confirm itself, and is reverted.");
        _version = command.Text("--version", "VERSION", "The placeholder's. Default: 1.0.0.");
        _blank = command.Switch("--blank", "Start new boards without an image, in recovery.");
        _fresh = command.Switch("--fresh", "Erase and unpair boards that ran before.");
        _key = command.Text("--key", "PEM", "The key that the bootloader trusts. Default: the development key.");
        _name = command.Text("--name", "TEXT", "The product name.");
        _vendor = command.Number<ushort>("--vendor-id", "Default: the release's, else 0xFFF1.");
        _product = command.Number<ushort>("--product-id", "Default: the release's, else 0x8001.");
        _port = command.Number<ushort>("--port", "The first board's Matter port. Default: a free one.");
        _smpPort = command.Number<ushort>(
            "--smp-port",
            "The first board's SMP port, on loopback. Default: a free one."
        );
        _serial = command.Switch("--serial", "Also take SMP on a pseudo-terminal, and print the log there.");
    }

    public Task<IReadOnlyList<VirtualBoardOptions>> ReadAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var release = parsed.GetValue(_release) is { } path ? Release.Load(path) : null;
        var batch = new BoardBatch(
            parsed.Boards().Get(parsed.GetValue(_board) ?? release?.Board ?? "nrf52840dk"),
            parsed.GetValue(_kind) ?? default
        )
        {
            Count = parsed.GetValue(_count) ?? 1,
            Release = release,
            Placeholder = parsed.GetValue(_blank) ? null : FirmwareVersion.Parse(parsed.GetValue(_version) ?? "1.0.0"),
            KeyPath = parsed.GetValue(_key),
            IsFresh = parsed.GetValue(_fresh),
        };
        var faults = new BoardFaults
        {
            Loss = (parsed.GetValue(_loss) ?? 0) / 100.0,
            Delay = TimeSpan.FromMilliseconds(parsed.GetValue(_delay) ?? 0),
            PowerCuts = [.. parsed.GetValue(_cuts)!.Select(ParseCut)],
            FailsToConfirm = parsed.GetValue(_failsToConfirm),
        };
        return batch.DescribeAsync(
            parsed.State(),
            first =>
                first with
                {
                    ProductName = parsed.GetValue(_name),
                    VendorId = parsed.GetValue(_vendor) ?? first.VendorId,
                    ProductId = parsed.GetValue(_product) ?? first.ProductId,
                    Passcode = parsed.GetValue(_passcode) ?? first.Passcode,
                    Discriminator = parsed.GetValue(_discriminator) ?? first.Discriminator,
                    Port = parsed.GetValue(_port) ?? 0,
                    SmpPort = parsed.GetValue(_smpPort) ?? 0,
                    HasSerialPort = parsed.GetValue(_serial),
                    Network = parsed.GetValue(_network),
                    Faults = faults,
                },
            cancellation
        );
    }

    private static PowerCut ParseCut(string typed) =>
        typed.Split(':', 2) is var parts && EnumNames.Parse<UpdatePhase>(parts[0]) is { } phase
            ? new(
                phase,
                Flags.ParseNumber(parts.ElementAtOrDefault(1)?.TrimEnd('%') ?? "50", "A power cut's percentage", 100)
                    / 100.0
            )
            : throw new InputException($"--power-cut takes download or swap, such as swap:30, not '{typed}'.");
}
