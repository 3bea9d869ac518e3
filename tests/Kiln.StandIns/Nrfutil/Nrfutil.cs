using System.Text.Json;
using Kiln.Core;
using Kiln.Images;

namespace Kiln.StandIns;

/// <summary>
/// Plays <c>nrfutil device</c>. Options, values and defaults are those of Nordic's nRF Util manual. The list's JSON and
/// the codes 24 and 25 are those that Zephyr's runner expects. The words of the errors are our own.
/// </summary>
internal sealed class Nrfutil(Desk desk)
{
    private const string Touched = "ERASE_RANGES_TOUCHED_BY_FIRMWARE";

    private static readonly string[] CommonOptions = ["--serial-number", "--family", "--core"];

    private static readonly Dictionary<string, string[]> OwnOptions = new()
    {
        ["program"] = ["--firmware", "--options"],
        ["read"] = ["--address", "--bytes", "--width", "--to-file"],
        ["reset"] = ["--reset-kind"],
    };

    // The first value of each is its default.
    private static readonly Dictionary<string, string[]> ProgramOptions = new()
    {
        ["chip_erase_mode"] = ["ERASE_ALL", "ERASE_NONE", Touched, "ERASE_CTRL_AP"],
        ["ext_mem_erase_mode"] = ["ERASE_NONE", "ERASE_ALL", Touched],
        ["verify"] = ["VERIFY_NONE", "VERIFY_READ"],
        ["reset"] = ["RESET_NONE", "RESET_SYSTEM", "RESET_HARD", "RESET_DEBUG", "RESET_PIN"],
    };

    private static readonly Memory[] Memories =
    [
        new("nrf52", "application", 0, 0x10_0000, 4096),
        new("nrf52", "application", 0x1000_1000, 0x1000_2000, 4096),
        new("nrf52", "application", 0x1200_0000, 0x1280_0000, 4096, External: true),
        new("nrf53", "application", 0, 0x10_0000, 4096),
        new("nrf53", "application", 0xFF_8000, 0xFF_9000, 4096),
        new("nrf53", "application", 0x1000_0000, 0x1080_0000, 4096, External: true),
        new("nrf53", "network", 0x100_0000, 0x104_0000, 2048),
        new("nrf53", "network", 0x1FF_8000, 0x1FF_8800, 2048),
    ];

    public int Run(string[] arguments)
    {
        desk.Record(arguments);
        try
        {
            switch (arguments)
            {
                case ["--json", "device", "list"]:
                    List();
                    return 0;
                case ["device", var verb, .. var rest] when OwnOptions.TryGetValue(verb, out var own):
                    Operate(verb, Parse(rest.Chunk(2), [.. own, .. CommonOptions]));
                    return 0;
                default:
                    throw Usage(string.Join(' ', arguments));
            }
        }
        catch (Failure failure)
        {
            Console.Error.WriteLine($"Error: {failure.Message}");
            return failure.ExitCode;
        }
    }

    private static Failure Usage(string word) => new(2, $"unexpected argument '{word}' found");

    private static Dictionary<string, string> Parse(IEnumerable<string[]> pairs, string[] known) =>
        pairs.ToDictionary(
            pair => pair.Length == 2 && known.Contains(pair[0]) ? pair[0] : throw Usage(pair[0]),
            pair => pair[1]
        );

    private static string OneOf(Dictionary<string, string> given, string name, params string[] values) =>
        given.GetValueOrDefault(name, values[0]) is var value && values.Contains(value) ? value : throw Usage(value);

    private static uint Number(string text) => Numbers.TryParse(text, out var value) ? (uint)value : throw Usage(text);

    private void List()
    {
        object[] devices =
        [
            new { serialNumber = (string)null, traits = new { jlink = false, serialPorts = true } },
            new { serialNumber = "E1A2B3C4D5E6", traits = new { jlink = false, nordicDfu = true } },
            .. desk.Kits.Select(kit => new
            {
                serialNumber = kit.Serial.PadLeft(12, '0'),
                traits = new { jlink = true, devkit = true },
                devkit = new { boardVersion = kit.Family == "nrf52" ? "PCA10056" : "PCA10095" },
            }),
        ];
        Console.WriteLine(JsonSerializer.Serialize(new { type = "task_begin", data = new { } }));
        Console.WriteLine(JsonSerializer.Serialize(new { type = "task_end", data = new { data = new { devices } } }));
    }

    private void Operate(string verb, Dictionary<string, string> options)
    {
        var kit = desk.Kits.FirstOrDefault(kit => kit.Serial == options["--serial-number"].TrimStart('0'))
            ?? throw new Failure(1, "No devices with the requested serial number were found");
        var core = options.GetValueOrDefault("--core", "application").ToLowerInvariant();
        var memories = Memories.Where(memory => memory.Family == kit.Family && memory.Core == core).ToArray();
        var failure =
            options.GetValueOrDefault("--family", kit.Family) != kit.Family
                ? new(1, $"The device's family is {kit.Family}")
            : memories.Length == 0 ? Usage(core)
            : kit.Locked ? new(24, "NotAvailableBecauseProtection")
            : kit.UnpluggedDuring == verb ? new Failure(1, "The J-Link is no longer there")
            : null;
        if (failure is not null)
        {
            throw failure;
        }

        switch (verb)
        {
            case "program":
                var settings = options
                    .GetValueOrDefault("--options", "")
                    .Split(',', StringSplitOptions.RemoveEmptyEntries);
                Program(
                    kit,
                    memories,
                    options["--firmware"],
                    Parse(settings.Select(item => item.Split('=')), [.. ProgramOptions.Keys])
                );
                break;
            case "read":
                var address = Number(options["--address"]);
                var bytes = desk.Read(kit, address, (int)Number(options.GetValueOrDefault("--bytes", "4")));
                IntelHex.Save(options["--to-file"], MemoryImage.FromBytes(address, bytes));
                break;
            default:
                OneOf(options, "--reset-kind", ProgramOptions["reset"][1..]);
                break;
        }
    }

    private void Program(Kit kit, Memory[] memories, string file, Dictionary<string, string> given)
    {
        var options = ProgramOptions.ToDictionary(
            option => option.Key,
            option => OneOf(given, option.Key, option.Value)
        );
        var image =
            file.EndsWith(".hex") && File.ReadAllBytes(file) is [(byte)':', ..]
                ? IntelHex.Load(file)
                : throw new Failure(1, $"{file} is in no known format");
        if (memories.Sum(memory => image.Slice(memory.Start, memory.End).Size) != image.Size)
        {
            throw new Failure(1, $"{file} has data outside this core's memories");
        }

        desk.Erase(
            kit,
            memories.SelectMany(memory =>
                options[memory.External ? "ext_mem_erase_mode" : "chip_erase_mode"] switch
                {
                    "ERASE_NONE" => [],
                    Touched => image
                        .Slice(memory.Start, memory.End)
                        .Segments.Select(segment => memory.PagesOf(segment)),
                    _ => [(memory.Start, memory.End)],
                }
            )
        );

        // Writing can only clear bits.
        var stored = image
            .Segments.Select(segment => new MemorySegment(
                segment.Address,
                desk.Read(kit, segment.Address, segment.Data.Length)
                    .Select(
                        (old, at) => segment.Address + at == kit.WornByte ? old : (byte)(old & segment.Data.Span[at])
                    )
                    .ToArray()
            ))
            .ToList();
        desk.Write(kit, MemoryImage.FromSegments(stored, file));
        if (
            options["verify"] == "VERIFY_READ"
            && stored.Zip(image.Segments).Any(pair => !pair.First.Data.Span.SequenceEqual(pair.Second.Data.Span))
        )
        {
            throw new Failure(25, "The memory differs from the firmware");
        }
    }

    private sealed record Memory(string Family, string Core, long Start, long End, long Page, bool External = false)
    {
        public (long, long) PagesOf(MemorySegment segment) =>
            (segment.Address / Page * Page, (segment.End + Page - 1) / Page * Page);
    }

    private sealed class Failure(int exitCode, string message) : Exception(message)
    {
        public int ExitCode => exitCode;
    }
}
