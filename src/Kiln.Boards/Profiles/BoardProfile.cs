using Kiln.Core;

namespace Kiln.Boards;

/// <summary>What a board's firmware expects inside a Matter OTA file.</summary>
public enum OtaPayload
{
    /// <summary>One MCUboot image.</summary>
    Image,

    /// <summary>Nordic's container of MCUboot images.</summary>
    MultiImage,
}

/// <summary>The kind of file that a board's flashing tools take.</summary>
public enum FlashFormat
{
    Hex,
    Bin,
}

/// <summary>How to compile for a board's application processor.</summary>
/// <param name="Architecture">CMake's name for the processor: arm or riscv32.</param>
/// <param name="ClangTarget">The triple for clang's --target.</param>
/// <param name="GnuPrefixes">The prefixes of the GNU cross compilers that will do, best first.</param>
/// <param name="Flags">The flags that select the processor, which both compilers understand.</param>
public sealed record CpuProfile(
    string Architecture,
    string ClangTarget,
    IReadOnlyList<string> GnuPrefixes,
    IReadOnlyList<string> Flags
);

/// <summary>Everything that Kiln knows about a board: the contents of its folder in boards/.</summary>
public sealed record BoardProfile
{
    public required string Name { get; init; }

    public required string Description { get; init; }

    /// <summary>In lower case, such as nrf52840.</summary>
    public required string Chip { get; init; }

    /// <summary>The group of chips that are flashed alike, in lower case: nrf52, nrf53 or b91.</summary>
    public required string Family { get; init; }

    /// <summary>The board's name in Zephyr 3.7 and later.</summary>
    public required string ZephyrName { get; init; }

    /// <summary>The board's name before Zephyr 3.7.</summary>
    public required string LegacyZephyrName { get; init; }

    public required CpuProfile Cpu { get; init; }

    public required IReadOnlyList<MemoryRegion> Memories { get; init; }

    /// <summary>The default, for a build that has no layout of its own.</summary>
    public required FlashLayout Layout { get; init; }

    /// <summary>The default, for a build that says nothing of its bootloader. Null if the board has no MCUboot.</summary>
    public BootSettings? Boot { get; init; }

    public required OtaPayload OtaPayload { get; init; }

    public required FlashFormat FlashFormat { get; init; }

    /// <summary>The ways to flash the board, as <c>--via</c> names them, best first.</summary>
    public IReadOnlyList<string> FlashMethods { get; init; } = [];

    /// <summary>The application core's name in SEGGER's tools; null if the board has no J-Link.</summary>
    public string? JLinkDevice { get; init; }

    public MemoryRegion Flash => FindMemory(MemoryRegion.InternalFlash)!;

    public MemoryRegion Ram => FindMemory(MemoryRegion.Ram)!;

    /// <summary>Reads a folder that has a board.yml and a pm_static.yml. The board takes the folder's name.</summary>
    public static BoardProfile Load(string folder) =>
        BoardReader.Read(new DirectoryInfo(folder).Name, file => YamlFile.Read(Path.Join(folder, file)));

    public MemoryRegion? FindMemory(string name) => Memories.FirstOrDefault(memory => memory.Name == name);

    /// <summary>
    /// Whether <paramref name="name"/> is this board's name in Kiln or in any Zephyr, in any letter case.
    /// </summary>
    public bool IsCalled(string name) =>
        new[] { Name, ZephyrName, LegacyZephyrName }.Contains(name.Trim(), StringComparer.OrdinalIgnoreCase);
}
