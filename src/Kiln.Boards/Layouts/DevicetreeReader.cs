using Kiln.Core;

namespace Kiln.Boards;

internal static class DevicetreeReader
{
    public static FlashLayout Read(string text, string file)
    {
        var nodes = DevicetreeNode.ParseAll(text, file);
        var chosen = nodes.FirstOrDefault(node => node.Path == "/chosen")?.Properties.GetValueOrDefault("zephyr,flash");
        var internalFlash = nodes.FirstOrDefault(node => chosen is [var reference] && IsMeant(node, reference))
            ?? throw new InputException(
                $"{file} chooses no 'zephyr,flash'. Use zephyr/zephyr.dts from a build folder."
            );
        return new([.. nodes.Where(IsPartition).Select(node => ReadPartition(node, internalFlash, file))]);
    }

    private static bool IsMeant(DevicetreeNode node, string reference) =>
        node.Labels.Any(label => reference == $"&{label}")
        || reference == $"&{{{node.Path}}}"
        || reference == $"\"{node.Path}\"";

    private static bool IsPartition(DevicetreeNode node) =>
        node.IsCompatible("zephyr,mapped-partition")
        || node.Parent?.IsCompatible("fixed-partitions") is true
        || node.Parent?.IsCompatible("fixed-subpartitions") is true;

    private static Partition ReadPartition(DevicetreeNode node, DevicetreeNode internalFlash, string file)
    {
        var (address, size) = ReadRange(node, file);
        var region = MemoryRegion.ExternalFlash;
        for (var outer = node.Parent; outer is not null; outer = outer.Parent)
        {
            // A partition inside another one counts from that one's start.
            address += IsPartition(outer) ? ReadRange(outer, file).Address : 0;
            region =
                outer == internalFlash ? MemoryRegion.InternalFlash
                : outer.IsCompatible("zephyr,sim-flash") ? "ram_flash"
                : region;
        }

        var named = node.Labels.Append(node.Name).Select(name => new Partition(name, region, address, size)).ToList();
        return named.FirstOrDefault(partition => partition.Role != PartitionRole.Other) ?? named[0];
    }

    private static (long Address, long Size) ReadRange(DevicetreeNode node, string file) =>
        node.Properties.GetValueOrDefault("reg") is [var first, var second]
        && Numbers.TryParse(first, out var address)
        && Numbers.TryParse(second, out var size)
        && (address | size) <= uint.MaxValue
            ? ((long)address, (long)size)
            : throw InputException.At(file, node.Line, $"the partition '{node.Name}' needs 'reg = <address size>'.");
}
