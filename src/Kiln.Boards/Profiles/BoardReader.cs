using Kiln.Core;

namespace Kiln.Boards;

internal static class BoardReader
{
    private const int Format = 1;

    private static readonly string[] Keys =
    [
        "format",
        "based_on",
        "description",
        "chip",
        "family",
        "platform",
        "zephyr",
        "cpu",
        "memory",
        "flash_sizes",
        "reserved",
        "mcuboot",
        "ota",
        "flash",
        "kit",
        .. TraitReader.Keys,
    ];

    public static BoardProfile Read(BoardFolder folder)
    {
        var chain = Ancestry(folder);
        YamlValue? Optional(string key) =>
            chain.Select(link => link.Keys[key]).FirstOrDefault(value => value is not null);
        YamlValue Require(string key) => Optional(key) ?? chain[0].Keys.Require(key);
        YamlValue? File(string name) =>
            chain.Select(link => link.Folder.Find(name)).FirstOrDefault(file => file is not null);

        var zephyr = Require("zephyr").AsMap("name", "legacy_name", "cmake_args");
        var flash = Require("flash").AsMap("format", "methods", "chips", "network_chips", "console");
        var memories = ReadMemories(Require("memory"));
        var internalFlash = memories.First(memory => memory.Name == MemoryRegion.InternalFlash);
        var layout = File("pm_static.yml") is { } file ? PartitionManagerReader.Read(file) : new([]);
        FlashLayout LayoutFor(YamlValue size) =>
            size.AsSize() == internalFlash.Size
                ? layout
                : PartitionManagerReader.Read(
                    File($"pm_static_{BoardProfile.SizeName(size.AsSize())}.yml")
                        ?? throw size.Error($"this size needs a pm_static_{BoardProfile.SizeName(size.AsSize())}.yml.")
                );

        var board = new BoardProfile
        {
            Name = folder.Name,
            Folder = folder.Path,
            BasedOn = chain.ElementAtOrDefault(1).Folder?.Name,
            Description = Require("description").AsText(),
            Chip = Require("chip").AsText().ToLowerInvariant(),
            Family = Require("family").AsText().ToLowerInvariant(),
            Platform = Optional("platform")?.AsText().ToLowerInvariant(),
            ZephyrName = zephyr.Require("name").AsText(),
            LegacyZephyrName = (zephyr["legacy_name"] ?? zephyr.Require("name")).AsText(),
            CMakeArguments = Texts(zephyr["cmake_args"]),
            Cpu = ReadCpu(Require("cpu")),
            Memories = memories,
            Layout = layout,
            Layouts = (Optional("flash_sizes")?.AsList() ?? [])
                .DistinctBy(size => size.AsSize())
                .ToDictionary(size => size.AsSize(), LayoutFor),
            ReservedAreas = ReadReserved(Optional("reserved"), internalFlash),
            Boot = Optional("mcuboot") is { } boot ? ReadBoot(boot, internalFlash.PageSize!.Value) : null,
            OtaPayload = Optional("ota")?.AsChoice<OtaPayload>() ?? OtaPayload.Image,
            FlashFormat = flash.Require("format").AsChoice<FlashFormat>(),
            FlashMethods = [.. (flash["methods"]?.AsList() ?? []).Select(ReadMethod)],
            ChipNames = ReadChipNames(flash["chips"]),
            Kit = Optional("kit")?.AsText(),
            ConsolePort = flash["console"]?.AsChoice<ConsolePort>() ?? ConsolePort.First,
            NetworkChipNames = ReadChipNames(flash["network_chips"]),
            TraitSource = new([.. chain.Select(link => link.Keys).Reverse()]),
        };

        // A mistake is reported now, and not by the first command that needs the key.
        if (TraitReader.Keys.Any(key => Optional(key) is not null))
        {
            _ = board.Traits;
        }

        if (Optional("probe") is { } probe)
        {
            ProbeReader.Check(probe, memories);
        }

        return board;
    }

    // Only a bundled board can be a base, so a user's boards cannot form a circle.
    private static List<(BoardFolder Folder, YamlMap Keys)> Ancestry(BoardFolder folder)
    {
        var root = folder.Find(BoardFolder.ProfileName)!;
        root.AsMap().CheckFormat(Format);
        var keys = root.AsMap(Keys);
        if (keys["based_on"] is not { } basis)
        {
            return [(folder, keys)];
        }

        var parent = BoardFolder.Bundled.FirstOrDefault(other =>
            other.Name.Equals(basis.AsText(), StringComparison.OrdinalIgnoreCase)
        )
            ?? throw basis.Error(
                $"'{basis.AsText()}' is not one of Kiln's boards."
                    + Spelling.Suggestion(basis.AsText(), BoardFolder.Bundled.Select(other => other.Name))
            );
        return [(folder, keys), .. Ancestry(parent)];
    }

    private static string ReadMethod(YamlValue method) =>
        MethodNames.Find(method.AsText())
        ?? throw method.Error(
            $"'{method.AsText()}' is not a flashing method. They are {string.Join(", ", MethodNames.All)}."
        );

    private static Dictionary<string, string> ReadChipNames(YamlValue? names) =>
        (names?.AsMap().Entries ?? []).ToDictionary(entry => ReadMethod(entry.Key), entry => entry.Value.AsText());

    private static List<(string, long?, long)> ReadReserved(YamlValue? areas, MemoryRegion flash) =>
        [
            .. from entry in areas?.AsMap().Entries ?? []
            let fields = entry.Value.AsMap("address", "size")
            select (
                entry.Key.AsText().ToLowerInvariant(),
                fields["address"]?.AsSize(0, flash.Size),
                fields.Require("size").AsSize(1, flash.Size)
            ),
        ];

    private static CpuProfile ReadCpu(YamlValue value)
    {
        var cpu = value.AsMap("architecture", "clang_target", "gnu_prefixes", "flags");
        return new(
            cpu.Require("architecture").AsText().ToLowerInvariant(),
            cpu.Require("clang_target").AsText(),
            Texts(cpu["gnu_prefixes"]),
            Texts(cpu["flags"])
        );
    }

    private static List<MemoryRegion> ReadMemories(YamlValue value)
    {
        var memories = value.AsMap();
        memories.Require(MemoryRegion.InternalFlash).AsMap().Require("page_size");
        memories.Require(MemoryRegion.Ram);
        return
        [
            .. from entry in memories.Entries
            let fields = entry.Value.AsMap("address", "size", "page_size")
            let name = entry.Key.AsText().ToLowerInvariant()
            select new MemoryRegion(name, fields.Require("address").AsSize(), fields.Require("size").AsSize(min: 1))
            {
                PageSize = (int?)fields["page_size"]?.AsSize(1, 1 << 20),
            },
        ];
    }

    private static BootSettings ReadBoot(YamlValue value, int sectorSize)
    {
        var boot = value.AsMap("mode", "header_size", "write_size", "max_sectors");
        return new(
            boot.Require("mode").AsChoice<SwapMode>(),
            (int)boot.Require("header_size").AsSize(32, ushort.MaxValue),
            (int)boot.Require("write_size").AsSize(1, 32),
            sectorSize
        )
        {
            MaxSectors = (int?)boot["max_sectors"]?.AsNumber(1, 1 << 20),
        };
    }

    private static string[] Texts(YamlValue? list) => [.. (list?.AsList() ?? []).Select(item => item.AsText())];
}
