using Kiln.Images;

namespace Kiln.StandIns;

/// <summary>
/// Plays nrfjprog, with the options that Zephyr's runner passes and the exit codes of Nordic's nrfjprog.h.
/// </summary>
internal sealed class Nrfjprog : Tool
{
    protected override Failure NotFound =>
        new(40, "ERROR: There is no debugger connected to the PC with the given serial number.");

    protected override int UsageCode => 11;

    protected override void Run(string[] arguments)
    {
        if (arguments is ["--ids"])
        {
            Array.ForEach(Desk.Kits, kit => Console.WriteLine(kit.Serial));
            return;
        }

        var options = Parse(
            arguments,
            "--program --memrd --n --w -f --snr --coprocessor",
            "--verify --chiperase --sectorerase --sectoranduicrerase --qspisectorerase --qspichiperase --recover "
                + "--reset --pinreset"
        );
        Connect(One(options, "--snr"));
        if (OneOf(options, "-f", "NRF52", "NRF53", "NRF54L") != Kit.Family.ToUpperInvariant())
        {
            throw new Failure(
                18,
                "ERROR: The --family option given with the command does not match the device connected."
            );
        }

        var core = OneOf(options, "--coprocessor", "CP_APPLICATION", "CP_NETWORK")[3..].ToLowerInvariant();
        if (options.Contains("--recover"))
        {
            Recover();
        }
        else if (IsLocked(core))
        {
            throw new Failure(
                16,
                "ERROR: The operation attempted is unavailable due to readback protection in your device."
            );
        }
        else if (options.Contains("--program"))
        {
            Program(LoadHex(One(options, "--program")), options, core);
        }
        else if (options.Contains("--memrd"))
        {
            OneOf(options, "--w", "32");
            Dump(Number(One(options, "--memrd")), Number(One(options, "--n")));
        }
        else
        {
            Require(options.Contains("--reset") || options.Contains("--pinreset"), "no operation");
            Begin("reset");
        }
    }

    private void Program(MemoryImage image, ILookup<string, string> options, string core)
    {
        Require(Kit.Family == "nrf52" || !options.Contains("--sectoranduicrerase"), "--sectoranduicrerase");
        var holds = Write(
            image,
            memory =>
                options.Contains(memory.External ? "--qspichiperase" : "--chiperase") ? memory.Whole
                : memory.External
                    ? options.Contains("--qspisectorerase") ? memory.PagesOf(image)
                        : []
                : options.Contains("--sectoranduicrerase")
                    ? memory.Uicr ? memory.Whole
                        : memory.PagesOf(image)
                : options.Contains("--sectorerase") && !memory.Uicr ? memory.PagesOf(image)
                : [],
            core
        );
        if (options.Contains("--verify") && !holds)
        {
            throw new Failure(55, "ERROR: Write verify failed.");
        }
    }

    private void Dump(uint address, uint length)
    {
        Require(address % 4 == 0 && length % 4 == 0, "--n");
        foreach (var (row, bytes) in Read(address, length).Chunk(16).Index())
        {
            var words = string.Join(' ', bytes.Chunk(4).Select(word => $"{BitConverter.ToUInt32(word):X8}"));
            Console.WriteLine(
                $"0x{address + (row * 16):X8}: {words,-35}   "
                    + $"|{string.Concat(bytes.Select(value => value is >= 32 and < 127 ? (char)value : '.'))}|"
            );
        }
    }
}
