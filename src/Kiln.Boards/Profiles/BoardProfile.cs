using System.Collections.ObjectModel;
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

/// <summary>Which of a development kit's serial ports has the application's console.</summary>
public enum ConsolePort
{
    First,
    Last,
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
    /// <summary>The name of the board's folder, which <c>--board</c> takes.</summary>
    public required string Name { get; init; }

    /// <summary>A few words for a list of boards.</summary>
    public required string Description { get; init; }

    /// <summary>In lower case, such as nrf52840.</summary>
    public required string Chip { get; init; }

    /// <summary>The group of chips that are flashed alike, in lower case, such as nrf52 or b91.</summary>
    public required string Family { get; init; }

    /// <summary>The board's name in Zephyr 3.7 and later.</summary>
    public required string ZephyrName { get; init; }

    /// <summary>The board's name before Zephyr 3.7.</summary>
    public required string LegacyZephyrName { get; init; }

    /// <summary>The Matter SDK's name for the board's SDK, such as nrfconnect or telink; null if it has none.</summary>
    public string? Platform { get; init; }

    /// <summary>What tells the SDK apart this board from another of the same Zephyr name.</summary>
    public IReadOnlyList<string> CMakeArguments { get; init; } = [];

    /// <summary>The board of which this one is a variant, or null.</summary>
    public string? BasedOn { get; init; }

    /// <summary>For the cmake builder, and the choice of GDB.</summary>
    public required CpuProfile Cpu { get; init; }

    /// <summary>The internal flash and RAM, and any others.</summary>
    public required IReadOnlyList<MemoryRegion> Memories { get; init; }

    /// <summary>The default, for a build that has no layout of its own.</summary>
    public required FlashLayout Layout { get; init; }

    /// <summary>The default, for a build that says nothing of its bootloader. Null if the board has no MCUboot.</summary>
    public BootSettings? Boot { get; init; }

    /// <summary>What a release puts into matter.ota.</summary>
    public required OtaPayload OtaPayload { get; init; }

    /// <summary>The form of the file that a release has to flash.</summary>
    public required FlashFormat FlashFormat { get; init; }

    /// <summary>The ways to flash the board, as <c>--via</c> names them, best first.</summary>
    public IReadOnlyList<string> FlashMethods { get; init; } = [];

    /// <summary>What each flashing method calls the chip, by the method's name: for jlink, nRF52840_xxAA.</summary>
    public IReadOnlyDictionary<string, string> ChipNames { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    /// <summary>The number by which the board's own J-Link names it, such as PCA10056; null if it has none.</summary>
    public string? Kit { get; init; }

    /// <summary>Which of the kit's ports to monitor.</summary>
    public ConsolePort ConsolePort { get; init; }

    /// <summary>The same as <see cref="ChipNames"/> for the network core, where the chip has one.</summary>
    public IReadOnlyDictionary<string, string> NetworkChipNames { get; init; } =
        ReadOnlyDictionary<string, string>.Empty;

    /// <summary>The sizes of internal flash with which the board is sold; empty if there is no choice.</summary>
    public IReadOnlyList<long> FlashSizes => [.. Layouts.Keys.Order()];

    /// <summary>Whether <see cref="WithFlashSize"/> gave the size, which is otherwise just the usual one.</summary>
    public bool IsFlashSizeChosen { get; private init; }

    /// <summary>What the maker put into the internal flash. No layout may use it and no tool may erase it.</summary>
    public IReadOnlyList<Partition> Reserved =>
        [
            .. ReservedAreas.Select(area => new Partition(
                area.Name,
                MemoryRegion.InternalFlash,
                area.Address ?? Flash.Size - area.Size,
                area.Size
            )),
        ];

    /// <summary>Whether the board has MCUboot, and room for an update beside the application.</summary>
    public bool CanUpdate => Boot is not null && Layout.Find(PartitionRole.SecondarySlot) is not null;

    /// <summary>An area without an address ends where the flash does.</summary>
    internal IReadOnlyList<(string Name, long? Address, long Size)> ReservedAreas { get; init; } = [];

    internal IReadOnlyDictionary<long, FlashLayout> Layouts { get; init; } =
        ReadOnlyDictionary<long, FlashLayout>.Empty;

    /// <summary>Where the board.yml is; null for a bundled board, and for one that a program has made.</summary>
    internal string? Folder { get; init; }

    internal TraitSource TraitSource { get; init; } = TraitSource.None;

    /// <summary>What sets the board's vendor and chip apart. Code asks this, and never compares their names.</summary>
    internal BoardTraits Traits =>
        TraitSource.For(new(Platform, Family, Chip, ChipNames.GetValueOrDefault(MethodNames.OpenOcd)));

    /// <summary>Whether only the platform or the family, which a base may have passed down, speaks for the format.</summary>
    internal bool IsFactoryDataAssumed => TraitSource.For(new(Chip: Chip)).FactoryData != Traits.FactoryData;

    /// <summary>The internal flash.</summary>
    public MemoryRegion Flash => FindMemory(MemoryRegion.InternalFlash)!;

    /// <summary>The application's RAM.</summary>
    public MemoryRegion Ram => FindMemory(MemoryRegion.Ram)!;

    /// <summary>Reads a folder that has a board.yml. The board takes the folder's name.</summary>
    public static BoardProfile Load(string folder) => BoardReader.Read(BoardFolder.OnDisk(folder));

    /// <summary>A size as the SDKs and <c>--flash-size</c> spell it: 2m.</summary>
    public static string SizeName(long bytes) => bytes % (1 << 20) == 0 ? $"{bytes >> 20}m" : $"{bytes >> 10}k";

    /// <summary>The board with another of its <see cref="FlashSizes"/>, and that size's layout. Null changes nothing.</summary>
    public BoardProfile WithFlashSize(long? size) =>
        size is not { } bytes ? this
        : Layouts.TryGetValue(bytes, out var layout)
            ? this with
            {
                IsFlashSizeChosen = true,
                Layout = layout,
                Memories = [.. Memories.Select(memory => memory == Flash ? memory with { Size = bytes } : memory)],
            }
        : bytes == Flash.Size ? this
        : throw new InputException(
            $"{Name} comes with {string.Join(" or ", FlashSizes.DefaultIfEmpty(Flash.Size).Select(SizeName))} of flash, "
                + $"not {SizeName(bytes)}. Change --flash-size, or leave it out."
        );

    /// <summary>The board with the flash for which a layout was made, where its vendor data shows that and none was chosen.</summary>
    public BoardProfile FittedFor(FlashLayout layout) =>
        !IsFlashSizeChosen && layout.Find(PartitionRole.VendorData) is { } vendor && FlashSizes.Contains(vendor.End)
            ? WithFlashSize(vendor.End)
            : this;

    /// <summary>The memory that a layout calls <paramref name="name"/>, or null.</summary>
    public MemoryRegion? FindMemory(string name) => Memories.FirstOrDefault(memory => memory.Name == name);

    /// <summary>
    /// Whether <paramref name="name"/> is this board's name in Kiln or in any Zephyr, in any letter case.
    /// </summary>
    internal bool IsCalled(string name) =>
        new[] { Name, ZephyrName, LegacyZephyrName }.Contains(name.Trim(), StringComparer.OrdinalIgnoreCase);
}
