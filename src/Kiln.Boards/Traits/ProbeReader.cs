using System.Globalization;
using Kiln.Core;

namespace Kiln.Boards;

/// <summary>Reads the <c>probe</c> key.</summary>
internal static class ProbeReader
{
    private static readonly string[] Keys =
    [
        "core",
        "part",
        "uicr",
        "unmapped",
        "overwrites",
        "unlock_flash",
        "reset",
        "tool_family",
        "jlink_core",
        "openocd_folder",
        "openocd_erase",
        "openocd_recover",
    ];

    public static ProbeTraits Apply(ProbeTraits basis, YamlValue value, string chip)
    {
        var probe = value.AsMap(Keys);
        return new()
        {
            Core = probe["core"]?.AsChoice<ChipCore>() ?? basis.Core,
            Part = probe["part"] is { } part ? ReadPart(part, chip) : basis.Part,
            Uicr = probe["uicr"]?.AsList().Select(ReadUicr).ToList() ?? basis.Uicr,
            Unmapped = probe["unmapped"]?.AsList().Select(name => name.AsText().ToLowerInvariant()).ToList()
                ?? basis.Unmapped,
            Overwrites = probe["overwrites"]?.AsBoolean() ?? basis.Overwrites,
            UnlockFlash = probe["unlock_flash"]?.AsBoolean() ?? basis.UnlockFlash,
            Reset = probe["reset"]?.AsChoice<ResetKind>() ?? basis.Reset,
            ToolFamily = probe["tool_family"]?.AsWord("a family's name").ToLowerInvariant() ?? basis.ToolFamily,
            JLinkCore = probe["jlink_core"]?.AsWord("a processor's name", "+") ?? basis.JLinkCore,
            OpenOcdFolder = probe["openocd_folder"]?.AsWord("a folder's name") ?? basis.OpenOcdFolder,
            OpenOcdErase = probe["openocd_erase"]?.AsText() ?? basis.OpenOcdErase,
            OpenOcdRecover = probe["openocd_recover"]?.AsText() ?? basis.OpenOcdRecover,
        };
    }

    /// <summary>Holds what a board.yml states against its own memories, which the defaults cannot know.</summary>
    public static void Check(YamlValue value, IReadOnlyList<MemoryRegion> memories)
    {
        var probe = value.AsMap();
        var others = memories
            .Where(memory => memory is { PageSize: not null, Name: not MemoryRegion.InternalFlash })
            .Select(memory => memory.Name)
            .ToList();
        foreach (var name in probe["unmapped"]?.AsList() ?? [])
        {
            if (!others.Contains(name.AsText(), StringComparer.OrdinalIgnoreCase))
            {
                throw name.Error(
                    $"'{name.AsText()}' is not a flash under 'memory' besides {MemoryRegion.InternalFlash}."
                        + Spelling.Suggestion(name.AsText(), others)
                );
            }
        }

        var taken = memories.ToList();
        foreach (var item in probe["uicr"]?.AsList() ?? [])
        {
            var area = ReadUicr(item);
            var range = new MemoryRegion("another UICR", area.Address, area.Size);
            if (taken.Find(memory => memory.Address < range.End && range.Address < memory.End) is { } other)
            {
                throw item.Error(
                    $"the UICR at 0x{range.Address:X}-0x{range.End - 1:X} overlaps {other.Name} at "
                        + $"0x{other.Address:X}-0x{other.End - 1:X}. Correct its address or size."
                );
            }

            taken.Add(range);
        }
    }

    private static UicrArea ReadUicr(YamlValue value)
    {
        var area = value.AsMap("address", "size", "core", "erasable");
        return new(
            area.Require("address").AsSize(),
            (int)area.Require("size").AsSize(1, 1 << 20),
            area["core"]?.AsChoice<ChipCore>() ?? ChipCore.Application,
            area["erasable"]?.AsBoolean() ?? false
        );
    }

    private static PartRegister? ReadPart(YamlValue value, string chip)
    {
        var part = value.AsMap("address", "number", "mask", "from_chip");
        if (part.Entries is [])
        {
            return null;
        }

        var address = part.Require("address").AsSize(0, uint.MaxValue - 3);
        var mask = (uint)(part["mask"]?.AsNumber(min: 1) ?? uint.MaxValue);
        if (part["number"] is null && part["from_chip"] is { } spelling)
        {
            return NumberIn(chip, spelling) is { } spelled ? new(address, spelled & mask, mask) : null;
        }

        var number = (uint)part.Require("number").AsNumber();
        if ((number & ~mask) != 0)
        {
            throw value.Error(
                $"the number 0x{number:X} has bits outside the mask 0x{mask:X}, so no chip could match. Correct one of them."
            );
        }

        return new(address, number, mask);
    }

    // What follows a hyphen names a core. A name that is then no number is one of a chip that the rule is not for.
    private static uint? NumberIn(string chip, YamlValue replacements)
    {
        var digits = chip.Split('-')[0];
        foreach (var (from, to) in replacements.AsMap().Entries)
        {
            digits = digits.Replace(from.AsWord("a part of a chip's name").ToLowerInvariant(), to.AsText());
        }

        return uint.TryParse(digits, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out var number)
            ? number
            : null;
    }
}
