namespace Kiln.StandIns;

/// <summary>
/// Plays J-Link Commander, with the options and script of Zephyr's runner. As users report of the real one, it erases a
/// locked chip that it knows by name, and can exit with 0 without a probe. It says nothing of a write that went wrong.
/// </summary>
internal sealed class JLinkCommander : Tool
{
    private static readonly string[] Devices =
    [
        "Cortex-M4",
        "Cortex-M33",
        "nRF52840_xxAA",
        "nrf5340_xxaa_app",
        "nrf5340_xxaa_net",
        "nRF54L15_M33",
    ];

    protected override Failure NotFound => new(0, "Connecting to J-Link via USB...FAILED: Cannot connect to J-Link.");

    protected override void Run(string[] arguments)
    {
        var options = Parse(arguments, "-USB -nogui -if -speed -device -CommanderScript");
        Require(
            One(options, "-nogui") == "1" && One(options, "-if") == "swd" && Number(One(options, "-speed")) > 0,
            "-if"
        );
        var device = OneOf(options, "-device", Devices);
        var core = device.EndsWith("_net") ? "network" : "application";
        var script = File.ReadAllLines(One(options, "-CommanderScript"));
        Require(script is ["ExitOnError 1", .., "q"], "a script that would go on after an error, or wait for input");
        Connect(One(options, "-USB"));
        foreach (var line in script[1..^1])
        {
            Console.WriteLine($"J-Link>{line}");
            Execute(
                line.Split([' ', ','], StringSplitOptions.RemoveEmptyEntries),
                knowsChip: !device.StartsWith("Cortex"),
                core
            );
        }
    }

    private void Execute(string[] words, bool knowsChip, string core)
    {
        switch (words)
        {
            case ["connect"] when IsLocked(core) && !knowsChip:
                throw new Failure(1, "VTref=3.300V\nCannot connect to target.");
            case ["connect"] when IsLocked(core):
                Recover();
                break;
            case ["connect"] or ["r"] or ["exec", "InvalidateCache"]:
                break;
            case ["g"]:
                Begin("reset");
                break;
            case ["erase"] when knowsChip:
                EraseAll(core);
                break;
            case ["loadfile", var file] when knowsChip:
                var image = LoadHex(file);
                Write(image, memory => memory.Uicr && Kit.Family != "nrf52" ? [] : memory.PagesOf(image), core);
                break;
            case ["savebin", var file, var address, var size]:
                // Commander reads every number as hexadecimal.
                File.WriteAllBytes(file, Read(Convert.ToInt64(address, 16), Convert.ToInt64(size, 16)));
                break;
            default:
                throw Usage(string.Join(' ', words));
        }
    }
}
