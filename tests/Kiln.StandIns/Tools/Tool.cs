using Kiln.Core;
using Kiln.Images;

namespace Kiln.StandIns;

/// <summary>What the stand-ins share: the checking of arguments, and a chip whose flash behaves like flash.</summary>
internal abstract class Tool
{
    public static Dictionary<string, Func<Tool>> All { get; } =
        new()
        {
            ["nrfutil"] = () => new Nrfutil(),
            ["nrfjprog"] = () => new Nrfjprog(),
            [OperatingSystem.IsWindows() ? "JLink" : "JLinkExe"] = () => new JLinkCommander(),
            ["openocd"] = () => new OpenOcd(),
            ["pyocd"] = () => new PyOcd(),
            ["west"] = () => new West(),
            ["bdt"] = () => new Bdt(),
            ["SPI_burn"] = () => new SpiBurn(),
            ["ICEman"] = () => new Iceman(),
            ["sctool"] = () => new Sctool(),
            [OperatingSystem.IsWindows() ? "JLinkGDBServerCL" : "JLinkGDBServerCLExe"] = () => new JLinkGdbServer(),
            ["arm-none-eabi-gdb"] = () => new Gdb(),
            ["riscv32-unknown-elf-gdb"] = () => new Gdb(),
            ["chip-console"] = () => new ChipConsole(),
            [OperatingSystem.IsWindows() ? "python" : "python3"] = () => new GetTrace(),
        };

    protected Desk Desk { get; private set; }

    protected Kit Kit { get; private set; }

    protected abstract Failure NotFound { get; }

    protected virtual int UsageCode => 2;

    protected bool IsLocked(string core = "application") =>
        (Kit.Locked || (Kit.NetworkLocked && core == "network")) && !File.Exists(Desk.PathOf($"{Kit.Serial}.unlocked"));

    public int Main(Desk desk, string name, string[] arguments)
    {
        Desk = desk;
        desk.Record("calls", [name, .. arguments]);
        try
        {
            Run(arguments);
            return 0;
        }
        catch (Failure failure)
        {
            Console.Error.WriteLine(failure.Message);
            return failure.ExitCode;
        }
    }

    protected abstract void Run(string[] arguments);

    protected Failure Usage(string word) => new(UsageCode, $"error: unexpected argument '{word}' found");

    protected void Require(bool holds, string word)
    {
        if (!holds)
        {
            throw Usage(word);
        }
    }

    /// <summary>Splits a command line. Words that are no option are under the empty name.</summary>
    /// <param name="valued">The options that take a value, with spaces between them.</param>
    protected ILookup<string, string> Parse(IEnumerable<string> arguments, string valued, string flags = "")
    {
        List<(string Name, string Value)> found = [];
        for (var words = new Queue<string>(arguments); words.TryDequeue(out var word);)
        {
            found.Add(
                !word.StartsWith('-') ? ("", word)
                : flags.Split(' ').Contains(word) ? (word, "")
                : valued.Split(' ').Contains(word) && words.TryDequeue(out var value) ? (word, value)
                : throw Usage(word)
            );
        }

        return found.ToLookup(option => option.Name, option => option.Value);
    }

    protected string One(ILookup<string, string> options, string name) =>
        options[name].ToArray() is [var only] ? only : throw Usage(name);

    /// <param name="values">The first is the default.</param>
    protected string OneOf(ILookup<string, string> options, string name, params string[] values) =>
        options[name].SingleOrDefault(values[0]) is var value && values.Contains(value) ? value : throw Usage(value);

    protected uint Number(string text) => Numbers.TryParseSize(text, out var value) ? (uint)value : throw Usage(text);

    /// <param name="serial">Null for the first kit.</param>
    protected void Connect(string serial)
    {
        Kit = Desk.Kits.FirstOrDefault(kit => serial is null || kit.Serial == serial.TrimStart('0')) ?? throw NotFound;
        Meet("connect");
    }

    protected void Begin(string operation)
    {
        Desk.Record("operations", operation);
        Meet(operation);
    }

    protected Memory[] MemoriesOf(string core) => [.. Kit.Memories.Where(memory => memory.Core == core)];

    protected byte[] Read(long address, long length)
    {
        Begin("read");
        return address == Kit.Part.Address
            ? BitConverter.GetBytes(Kit.Part.Value)
            : Desk.Read(Kit, address, (int)length);
    }

    protected void Erase(IEnumerable<(long, long)> ranges) => Desk.Erase(Kit, ranges);

    protected void EraseAll(string core = "application")
    {
        Begin("erase all");
        Erase(MemoriesOf(core).Where(memory => !memory.External).SelectMany(memory => memory.Whole));
    }

    protected void Recover()
    {
        Begin("recover");
        Erase(Kit.Memories.Where(memory => !memory.External).SelectMany(memory => memory.Whole));
        File.WriteAllText(Desk.PathOf($"{Kit.Serial}.unlocked"), "");
    }

    protected MemoryImage LoadHex(string file) =>
        file.EndsWith(".hex") && File.Exists(file) && File.ReadAllBytes(file) is [(byte)':', ..]
            ? IntelHex.Load(file)
            : throw Usage(file);

    protected MemoryImage LoadBin(string file, long address) =>
        File.Exists(file) ? MemoryImage.FromBytes((uint)address, File.ReadAllBytes(file)) : throw Usage(file);

    /// <summary>
    /// Erases what <paramref name="erases"/> says, writes, and returns whether the chip now holds the image.
    /// </summary>
    protected bool Write(MemoryImage image, Func<Memory, IEnumerable<(long, long)>> erases, string core = "application")
    {
        Require(
            MemoriesOf(core).Sum(memory => image.Slice(memory.Start, memory.End).Size) == image.Size,
            "data outside this core's memories"
        );
        Begin("write");
        Erase([.. MemoriesOf(core).SelectMany(erases)]);

        // Writing can only clear bits of flash. The nRF54L's memory takes any value.
        var stored = image
            .Segments.Select(segment => new MemorySegment(
                segment.Address,
                Desk.Read(Kit, segment.Address, segment.Data.Length)
                    .Select(
                        (old, at) =>
                            segment.Address + at == Kit.WornByte
                                ? old
                                : (byte)((Kit.Family == "nrf54l" ? 0xFF : old) & segment.Data.Span[at])
                    )
                    .ToArray()
            ))
            .ToList();
        Desk.Write(Kit, MemoryImage.FromSegments(stored, "memory"));
        return Holds(image);
    }

    protected bool Holds(MemoryImage image) =>
        image.Segments.All(segment =>
            segment.Data.Span.SequenceEqual(Desk.Read(Kit, segment.Address, segment.Data.Length))
        );

    /// <summary>Stays until it is stopped, or long after any test.</summary>
    protected void Wait(string announcement = null)
    {
        Desk.Record("waiting", $"{Environment.ProcessId}");
        Console.WriteLine(announcement);
        Thread.Sleep(TimeSpan.FromMinutes(5));
    }

    private void Meet(string operation)
    {
        if (Kit.HangsDuring == operation)
        {
            Wait();
        }

        if (Kit.UnpluggedDuring == operation)
        {
            throw NotFound;
        }
    }

    protected sealed class Failure(int exitCode, string message) : Exception(message)
    {
        public int ExitCode => exitCode;
    }
}
