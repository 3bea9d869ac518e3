using Kiln.Images;

namespace Kiln.Sizes;

/// <summary>
/// The totals of the Matter SDK's gh_sizes.py. It picks a few sections by name before it sorts them into regions, so most
/// of the names in its platform files have no effect. The table has those that do.
/// </summary>
internal static class SdkTotals
{
    private const string Unknown = "*unknown*";
    private const string AlwaysPicked = ".text .rodata .data .bss";

    public static (List<NamedSize> Sections, List<NamedSize> Regions) Of(string platform, ElfFile elf)
    {
        var regions = Regions(platform)
            .Append((Region: Unknown, Sections: AlwaysPicked))
            .SelectMany(entry => entry.Sections.Split(' ').Select(section => (Section: section, entry.Region)))
            .DistinctBy(entry => entry.Section)
            .ToDictionary();
        var sections = elf
            .Sections.Where(section => regions.ContainsKey(section.Name))
            .Select(section => new NamedSize(section.Name, (long)Math.Min(section.Size, 1UL << 40)))
            .OrderBy(section => section.Name, StringComparer.Ordinal)
            .ToList();
        var totals = SizeRecord.Summed(sections.Select(section => section with { Name = regions[section.Name] }));
        return (sections, totals.FindAll(total => total is not { Name: Unknown, Size: 0 }));
    }

    private static (string Region, string Sections)[] Regions(string platform) =>
        platform switch
        {
            "nrfconnect" => Both("text rodata", "bss"),
            // A missing comma in its file loses ram_code and rodata.
            "telink" => Both("text", "bss noinit"),
            "bl602" => Both(".text .rodata", ".data .bss .wifibss"),
            "bl702" or "bl702l" => Both(".text .rodata", ".data .bss .bss_psram .psram"),
            "cyw30739" => Both(".app_xip_area", ".data .bss"),
            "efr32" or "k32w" or "qpg" => Both(".text", ".data .bss"),
            "realtek" => Both(
                "FLASH_TEXT app_ns.bin",
                ".init_array .fini_array RAM_VECTOR_TABLE ER_IRAM_NS ER_IRAM_NS_BSS"
            ),
            "linux" or "tizen" =>
            [
                .. Both(".text .rodata .init", ".data .data.rel.ro .bss .dynamic .init_array"),
                (Unknown, ".got"),
            ],
            "esp32" =>
            [
                (SizeAnalysis.Flash, ".flash.text .flash.rodata"),
                ("IRAM", ".iram0.text"),
                ("DRAM", ".dram0.bss .dram0.data"),
            ],
            _ => Both(".text .rodata", ".data .bss"),
        };

    private static (string, string)[] Both(string flash, string ram) =>
        [(SizeAnalysis.Flash, flash), (SizeAnalysis.Ram, ram)];
}
