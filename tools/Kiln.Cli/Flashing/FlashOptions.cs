using System.CommandLine;
using Kiln.Boards;
using Kiln.Cli.Building;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Flashing;
using static Kiln.Cli.Flashing.DeviceOptions;

namespace Kiln.Cli.Flashing;

/// <summary>The arguments of <c>kiln flash</c>.</summary>
internal sealed class FlashOptions
{
    private readonly BuildOptions _build = new();
    private readonly AdapterOption _adapter = new();
    private readonly Option<string?> _via = Text(
        "--via",
        "METHOD",
        $"{MethodNames.Either(MethodNames.All)}. Default: the board's first that is installed."
    );
    private readonly Option<bool> _erase = Flag(
        "--erase",
        "Erase each core that is written as a whole. Factory data is saved to a file first."
    );
    private readonly Option<bool> _recover = Flag(
        "--recover",
        "Unlock the chip, which erases all of its internal flash."
    );
    private readonly Option<string?> _factoryData = Text(
        "--factory-data",
        "FILE",
        "Write this HEX or BIN file as the board's factory data."
    );
    private readonly Option<bool> _confirm = Flag("--confirm", "For smp: confirm the new image once it has started.");
    private readonly Option<string?> _buildFolder = Text(
        "--build-dir",
        "DIR",
        "For west: a build for this board, whose runner is used."
    );
    private readonly Option<bool> _dryRun = Flag(
        "--dry-run",
        "Print the plan and its commands, and touch no hardware."
    );

    public Argument<string?> Target { get; } =
        new("APP|RELEASE|FILE")
        {
            Description =
                "An application, which is built first, a release's folder, or a HEX, BIN, ELF or DFU zip file. "
                + "Default: the current folder.",
            Arity = ArgumentArity.ZeroOrOne,
        };

    public DeviceOptions Device { get; } =
        new("A serial port such as /dev/ttyACM0 or COM3, or for smp udp://HOST[:PORT] or ble://NAME_OR_ADDRESS.");

    public Option<bool> Every { get; } = Flag("--all", "Flash every matching board, side by side.");

    public Option<string?> Smp { get; } =
        Text("--smp", "STEP", $"Take one step over SMP: {string.Join(", ", SmpSteps.Names)}.");

    public Option<bool> Monitor { get; } = Flag("--monitor", "Show the board's console afterwards.");

    public Option<string?> MonitorPort { get; } =
        Text("--monitor-port", "PORT", "The console's port, if Kiln cannot tell it.");

    public Option<string?> Log { get; } = MonitorCommand.LogOption();

    public IEnumerable<Option> All =>
        [
            .. Device.All,
            _adapter,
            _via,
            Every,
            _erase,
            _recover,
            _factoryData,
            _dryRun,
            _confirm,
            Smp,
            _buildFolder,
            Monitor,
            MonitorPort,
            Log,
            .. _build.All,
        ];

    // Of the options for building, this one describes the board too.
    private Option<long?> FlashSize =>
        _build.All.OfType<Option<long?>>().Single(option => option.Name == "--flash-size");

    public FlashRequest ToRequest(ParseResult parsed)
    {
        var request = new FlashRequest(parsed.GetValue(Target))
        {
            Board = parsed.GetValue(Device.Board),
            FlashSize = parsed.GetValue(FlashSize),
            Via = parsed.GetValue(_via),
            Port = parsed.GetValue(Device.Port),
            Adapter = Adapter(parsed),
            Probe = parsed.GetValue(Device.Probe),
            // With a monitor the rate is the console's.
            BaudRate =
                parsed.GetValue(Monitor) && parsed.GetValue(Device.Port) is null ? null : parsed.GetValue(Device.Baud),
            Erase = parsed.GetValue(_erase),
            Recover = parsed.GetValue(_recover),
            FactoryData = parsed.GetValue(_factoryData),
            Activation =
                parsed.GetValue(Smp) is not null ? SmpActivation.None
                : parsed.GetValue(_confirm) ? SmpActivation.Confirm
                : SmpActivation.Test,
            BuildFolder = parsed.GetValue(_buildFolder),
            DryRun = parsed.GetValue(_dryRun),
            State = parsed.State(),
            Boards = BoardCatalog.Load(parsed.State()),
            Choose = Chooser,
            Build = (recipe, profile, token) => _build.BuildOneAsync(parsed, recipe, profile, token),
        };
        Refuse(
            parsed,
            !request.NeedsBuild,
            _build.All.Except([FlashSize]),
            $"is for building, but {request.Target} is built already"
        );
        Refuse(parsed, !parsed.GetValue(Monitor), [MonitorPort, Log], "is for --monitor");
        Refuse(parsed, parsed.GetValue(Monitor), [Every, _dryRun], "does not go with --monitor");
        Refuse(parsed, parsed.GetValue(Smp) is not null, [_confirm], "does not go with --smp, which takes one step");
        return request;
    }

    /// <summary>For a step that needs no firmware.</summary>
    public PortRequest ToPort(ParseResult parsed, string step)
    {
        var viaSmp = MethodNames.Find(parsed.GetValue(_via)) == MethodNames.Smp;
        Refuse(
            parsed,
            true,
            All.Except([.. Device.All, _adapter, Smp]).Where(option => option != _via || !viaSmp),
            $"does not go with --smp {step}"
        );
        return parsed.GetValue(Target) is { } target
            ? throw new InputException($"--smp {step} takes no firmware. Leave out {target}.")
            : Device.ToPort(parsed) with
            {
                Adapter = Adapter(parsed),
            };
    }

    private string? Adapter(ParseResult parsed)
    {
        Refuse(
            parsed,
            !SmpAddress.IsBluetooth(parsed.GetValue(Device.Port)),
            [_adapter],
            "is for --port ble://NAME_OR_ADDRESS"
        );
        return parsed.GetValue(_adapter);
    }

    private static void Refuse(ParseResult parsed, bool applies, IEnumerable<Option> options, string reason)
    {
        if (applies && options.FirstOrDefault(option => parsed.GetResult(option) is { Implicit: false }) is { } given)
        {
            throw new InputException($"{given.Name} {reason}. Leave it out.");
        }
    }
}
