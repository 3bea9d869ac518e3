using Kiln.Images;

namespace Kiln.StandIns;

/// <summary>A development kit on its probe.</summary>
/// <param name="Family">nrf52, nrf53, nrf54l, b91, b92 or w91.</param>
public sealed record Kit(string Serial = "1050012345", string Family = "nrf52")
{
    public bool Locked { get; init; }

    /// <summary>Only the network core is locked, as it is after each reset until it has code.</summary>
    public bool NetworkLocked { get; init; }

    /// <summary>A byte that stays erased whatever is written to it.</summary>
    public uint? WornByte { get; init; }

    /// <summary>When the cable comes out: connect, read, write or reset.</summary>
    public string UnpluggedDuring { get; init; }

    /// <summary>The operation from which the tool never returns.</summary>
    public string HangsDuring { get; init; }

    /// <summary>The tool is a version from before it could read, and spells --family as --x-family.</summary>
    public bool OldTool { get; init; }

    /// <summary>Its serial ports, as paths.</summary>
    public string[] Ports { get; init; } = [];

    // Loading a JSON serializer would double the time of each of the many calls.
    internal string Format() =>
        string.Join(
            ';',
            Serial,
            Family,
            Locked,
            NetworkLocked,
            WornByte,
            UnpluggedDuring,
            HangsDuring,
            OldTool,
            string.Join(',', Ports)
        );

    internal static Kit Parse(string line)
    {
        var fields = line.Split(';');
        return new(fields[0], fields[1])
        {
            Locked = bool.Parse(fields[2]),
            NetworkLocked = bool.Parse(fields[3]),
            WornByte = fields[4] == "" ? null : uint.Parse(fields[4]),
            UnpluggedDuring = fields[5],
            HangsDuring = fields[6],
            OldTool = bool.Parse(fields[7]),
            Ports = fields[8].Split(',', StringSplitOptions.RemoveEmptyEntries),
        };
    }

    internal Memory[] Memories =>
        Family switch
        {
            "nrf52" =>
            [
                new(0, 0x10_0000),
                new(0x1000_1000, 0x1000_2000) { Uicr = true },
                new(0x1200_0000, 0x1280_0000) { External = true },
            ],
            "nrf53" =>
            [
                new(0, 0x10_0000),
                new(0xFF_8000, 0xFF_9000) { Uicr = true },
                new(0x1000_0000, 0x1080_0000) { External = true },
                new(0x100_0000, 0x104_0000, 2048, "network"),
                new(0x1FF_8000, 0x1FF_8800, 2048, "network") { Uicr = true },
            ],
            "nrf54l" => [new(0, 0x17_D000), new(0xFF_D000, 0xFF_E000) { Uicr = true }],
            "w91" => [new(0x8000_0000, 0x8040_0000)],
            _ => [new(0x2000_0000, 0x2020_0000)],
        };

    /// <summary>Where the chip states its part number, and that number.</summary>
    internal (long Address, uint Value) Part =>
        Family switch
        {
            "nrf52" => (0x1000_0100, 0x52840),
            "nrf53" => (0xFF_020C, 0x5340),
            "nrf54l" => (0xFF_C31C, 0x54B15),
            _ => (-1, 0),
        };
}

internal sealed record Memory(long Start, long End, long Page = 4096, string Core = "application")
{
    public bool External { get; init; }

    public bool Uicr { get; init; }

    public IEnumerable<(long, long)> Whole => [(Start, End)];

    public IEnumerable<(long, long)> PagesOf(MemoryImage image) =>
        image
            .Slice(Start, End)
            .Segments.Select(segment => (segment.Address / Page * Page, (segment.End + Page - 1) / Page * Page));
}
