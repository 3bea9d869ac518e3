using System.Text.RegularExpressions;
using Kiln.Core;

namespace Kiln.Boards;

internal static partial class DevicetreeReader
{
    public static FlashLayout Read(string text, string file)
    {
        var nodes = DevicetreeNode.ParseAll(text, file);
        // An overlay may be empty, but a whole tree has at least its root.
        if (nodes is [] && file.EndsWith(".dts", StringComparison.OrdinalIgnoreCase))
        {
            throw new InputException($"{file} has no devicetree node. Name zephyr/zephyr.dts from a finished build.");
        }

        var isFlattened = nodes.All(node => node.Name[0] != '&');
        var chosen = nodes.FirstOrDefault(node => node.Path == "/chosen")?.Properties.GetValueOrDefault("zephyr,flash");
        var internalFlash = nodes.FirstOrDefault(node => chosen is [var reference] && IsMeant(node, reference));
        var found = nodes.Where(IsPartition).ToList();
        if (found.Count > FlashLayout.MaxPartitions)
        {
            throw new InputException($"{file} has more than {FlashLayout.MaxPartitions} partitions.");
        }

        // An overlay may reopen a partition: to move it, or without a 'reg' to change something else.
        var stated = found.Where(node => isFlattened || node.Properties.ContainsKey("reg"));
        var partitions = stated.Select(node => ReadPartition(node, internalFlash, file));
        var flash = internalFlash ?? nodes.FirstOrDefault(node => node.Name is "&flash" or "&flash0");
        return new([.. isFlattened ? partitions : partitions.GroupBy(part => part.Name).Select(same => same.Last())])
        {
            IsPartial = !isFlattened || internalFlash is null,
            FlashSize = flash is not null && Cells(flash) is [_, > 0 and var size] ? size : null,
        };
    }

    private static bool IsMeant(DevicetreeNode node, string reference) =>
        node.Labels.Any(label => reference == $"&{label}")
        || reference == $"&{{{node.Path}}}"
        || reference == $"\"{node.Path}\"";

    private static bool IsPartition(DevicetreeNode node) =>
        node.IsCompatible("zephyr,mapped-partition")
        || node.Parent?.IsCompatible("fixed-partitions") is true
        || node.Parent?.IsCompatible("fixed-subpartitions") is true
        // An overlay need not repeat what the board has said of these.
        || (node.Parent is { Name: "partitions" } table && !table.Properties.ContainsKey("compatible"))
        || (node.Name[0] == '&' && node.Name.EndsWith("_partition", StringComparison.Ordinal));

    private static Partition ReadPartition(DevicetreeNode node, DevicetreeNode? internalFlash, string file)
    {
        var (address, size) = ReadRange(node, file);
        var region = internalFlash is null ? MemoryRegion.InternalFlash : MemoryRegion.ExternalFlash;
        for (var outer = node.Parent; outer is not null; outer = outer.Parent)
        {
            // A partition inside another one counts from that one's start.
            address += IsPartition(outer) ? ReadRange(outer, file).Address : 0;
            region =
                outer == internalFlash ? MemoryRegion.InternalFlash
                : outer.IsCompatible("zephyr,sim-flash") ? "ram_flash"
                : internalFlash is null && outer.Labels.Append(outer.Name).Any(ExternalChip().IsMatch)
                    ? MemoryRegion.ExternalFlash
                : region;
        }

        return new(NameOf(node), region, address, size)
        {
            Parent = IsPartition(node.Parent ?? node) && node.Parent is { } parent ? NameOf(parent) : null,
        };
    }

    private static string NameOf(DevicetreeNode node) =>
        node.Labels.FirstOrDefault(label => new Partition(label, "", 0, 0).Role != PartitionRole.Other)
        ?? node.Labels.FirstOrDefault(node.Name);

    private static List<long>? Cells(DevicetreeNode node) =>
        DevicetreeCells.Evaluate(node.Properties.GetValueOrDefault("reg") ?? []);

    private static (long Address, long Size) ReadRange(DevicetreeNode node, string file) =>
        Cells(node) is [var address, var size]
            ? (address, size)
            : throw InputException.At(
                file,
                node.Line,
                $"the partition '{node.Name}' needs 'reg = <address size>' in numbers. If it uses macros, name zephyr/zephyr.dts from a build folder."
            );

    // An overlay does not say which flash is the chip's own, so the names of serial flash chips and their buses must.
    [GeneratedRegex("mx25|w25|gd25|at25|is25|[qo]spi|^&?spi[0-9]|ext(ernal)?_?flash")]
    private static partial Regex ExternalChip();
}
