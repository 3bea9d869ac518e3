using Kiln.Images;

namespace Kiln.StandIns;

/// <summary>
/// Plays <c>nrfutil device</c>. Options, values and defaults are those of Nordic's nRF Util manual. The list's JSON and
/// the codes 24 and 25 are those that Zephyr's runner expects. The words of the errors are our own.
/// </summary>
internal sealed class Nrfutil : Tool
{
    private const string Touched = "ERASE_RANGES_TOUCHED_BY_FIRMWARE";

    private static readonly string[] Resets = ["RESET_SYSTEM", "RESET_HARD", "RESET_DEBUG", "RESET_PIN"];

    private static readonly Dictionary<string, string> OwnOptions = new()
    {
        ["program"] = "--firmware --options",
        ["read"] = "--address --bytes --width --to-file",
        ["reset"] = "--reset-kind",
        ["recover"] = "",
    };

    protected override Failure NotFound => new(1, "Error: No devices with the requested serial number were found");

    protected override void Run(string[] arguments)
    {
        var old = Desk.Kits.Any(kit => kit.OldTool);
        var family = old ? "--x-family" : "--family";
        switch (arguments)
        {
            case ["--json", "device", "list"]:
                List();
                break;
            case ["device", "read", ..] when old:
                throw new Failure(2, "error: unrecognized subcommand 'read'");
            case ["device", var verb, .. var rest] when OwnOptions.TryGetValue(verb, out var own):
                Operate(verb, Parse(rest, $"{own} --serial-number --core {family}"), family);
                break;
            default:
                throw Usage(string.Join(' ', arguments));
        }
    }

    private void List()
    {
        string[] devices =
        [
            """{"serialNumber":null,"traits":{"jlink":false,"serialPorts":true}}""",
            """{"serialNumber":"E1A2B3C4D5E6","traits":{"jlink":false,"nordicDfu":true}}""",
            .. from kit in Desk.Kits
            let board = kit.Family switch
            {
                "nrf52" => "PCA10056",
                "nrf53" => "PCA10095",
                _ => "PCA10156",
            }
            select $$$"""{"serialNumber":"{{{kit.Serial.PadLeft(12, '0')}}}","traits":{"jlink":true},"devkit":{"boardVersion":"{{{board}}}"}}""",
        ];
        Console.WriteLine("""{"type":"task_begin","data":{}}""");
        Console.WriteLine("""{"type":"task_end","data":{"data":{"devices":[""" + string.Join(',', devices) + "]}}}");
    }

    private void Operate(string verb, ILookup<string, string> options, string family)
    {
        Connect(One(options, "--serial-number"));
        var core = OneOf(options, "--core", "Application", "Network").ToLowerInvariant();
        if (options[family].SingleOrDefault(Kit.Family) != Kit.Family)
        {
            throw new Failure(1, $"Error: The device's family is {Kit.Family}");
        }

        Require(MemoriesOf(core).Length > 0, core);
        switch (verb)
        {
            case "recover":
                Recover();
                break;
            case not null when IsLocked(core):
                throw new Failure(24, "Error: NotAvailableBecauseProtection");
            case "program":
                Program(
                    LoadHex(One(options, "--firmware")),
                    options["--options"].SelectMany(list => list.Split(',')),
                    core
                );
                break;
            case "read":
                var address = Number(One(options, "--address"));
                IntelHex.Save(
                    One(options, "--to-file"),
                    MemoryImage.FromBytes(address, Read(address, Number(options["--bytes"].SingleOrDefault("4"))))
                );
                break;
            default:
                OneOf(options, "--reset-kind", Resets);
                Begin("reset");
                break;
        }
    }

    private void Program(MemoryImage image, IEnumerable<string> settings, string core)
    {
        var options = Parse(
            settings.SelectMany(item => $"-{item}".Split('=')),
            "-chip_erase_mode -ext_mem_erase_mode -verify -reset"
        );
        var chip = OneOf(options, "-chip_erase_mode", "ERASE_ALL", "ERASE_NONE", Touched, "ERASE_CTRL_AP");
        var external = OneOf(options, "-ext_mem_erase_mode", "ERASE_NONE", "ERASE_ALL", Touched);
        OneOf(options, "-reset", ["RESET_NONE", .. Resets]);
        var holds = Write(
            image,
            memory =>
                (memory.External ? external : chip) switch
                {
                    "ERASE_NONE" => [],
                    Touched => memory.Uicr && Kit.Family != "nrf52" ? [] : memory.PagesOf(image),
                    _ => memory.Whole,
                },
            core
        );
        if (OneOf(options, "-verify", "VERIFY_NONE", "VERIFY_READ") == "VERIFY_READ" && !holds)
        {
            throw new Failure(25, "Error: The memory differs from the firmware");
        }
    }
}
