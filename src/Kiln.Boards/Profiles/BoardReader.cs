using Kiln.Core;

namespace Kiln.Boards;

internal static class BoardReader
{
    private const int Format = 1;

    /// <param name="open">Reads a file of the board's folder.</param>
    public static BoardProfile Read(string name, Func<string, YamlValue> open)
    {
        var root = open("board.yml");
        root.AsMap().CheckFormat(Format);
        var board = root.AsMap(
            "format",
            "description",
            "chip",
            "family",
            "zephyr",
            "cpu",
            "memory",
            "mcuboot",
            "ota",
            "flash"
        );
        var zephyr = board.Require("zephyr").AsMap("name", "legacy_name");
        var flash = board.Require("flash").AsMap("format", "methods", "jlink_device");
        var memories = ReadMemories(board.Require("memory"));
        var sectorSize = memories.First(memory => memory.Name == MemoryRegion.InternalFlash).PageSize!.Value;
        return new BoardProfile
        {
            Name = name,
            Description = board.Require("description").AsText(),
            Chip = board.Require("chip").AsText().ToLowerInvariant(),
            Family = board.Require("family").AsText().ToLowerInvariant(),
            ZephyrName = zephyr.Require("name").AsText(),
            LegacyZephyrName = (zephyr["legacy_name"] ?? zephyr.Require("name")).AsText(),
            Cpu = ReadCpu(board.Require("cpu")),
            Memories = memories,
            Layout = PartitionManagerReader.Read(open("pm_static.yml")),
            Boot = board["mcuboot"] is { } boot ? ReadBoot(boot, sectorSize) : null,
            OtaPayload = board["ota"]?.AsChoice<OtaPayload>() ?? OtaPayload.Image,
            FlashFormat = flash.Require("format").AsChoice<FlashFormat>(),
            FlashMethods = [.. Texts(flash["methods"]).Select(method => method.ToLowerInvariant())],
            JLinkDevice = flash["jlink_device"]?.AsText(),
        };
    }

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
