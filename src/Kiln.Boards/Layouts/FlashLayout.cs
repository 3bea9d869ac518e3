using Kiln.Core;

namespace Kiln.Boards;

/// <summary>The partitions of a board's memories, from Partition Manager or from a devicetree.</summary>
public sealed record FlashLayout(IReadOnlyList<Partition> Partitions)
{
    /// <summary>Far more than any real layout has, and few enough to compare each with each.</summary>
    internal const int MaxPartitions = 1000;

    /// <summary>Whether the source may leave partitions out, as a pm_static file or a devicetree overlay may.</summary>
    internal bool IsPartial { get; init; }

    /// <summary>The size of the internal flash, if the source states it.</summary>
    public long? FlashSize { get; init; }

    /// <summary>Reads a devicetree or a Partition Manager file, whichever its name or its text says that it is.</summary>
    public static FlashLayout Read(string path) =>
        Path.GetExtension(path).ToUpperInvariant() switch
        {
            ".YML" or ".YAML" => ReadPartitionManager(path),
            ".DTS" or ".DTSI" or ".OVERLAY" => ReadDevicetree(path),
            _ => TextInput.Read(path).Contains("};", StringComparison.Ordinal)
                ? ReadDevicetree(path)
                : ReadPartitionManager(path),
        };

    /// <summary>Reads a pm_static.yml or a build's partitions.yml.</summary>
    public static FlashLayout ReadPartitionManager(string path) =>
        PartitionManagerReader.Read(YamlFile.Read(path)) with
        {
            IsPartial = !Path.GetFileName(path).StartsWith("partitions", StringComparison.OrdinalIgnoreCase),
        };

    /// <summary>Reads a build's zephyr.dts, or an overlay. Partitions are named by their node labels.</summary>
    public static FlashLayout ReadDevicetree(string path) => DevicetreeReader.Read(TextInput.Read(path), path);

    /// <summary>The first partition with that role, or null.</summary>
    public Partition? Find(PartitionRole role) => Partitions.FirstOrDefault(partition => partition.Role == role);

    /// <summary>The layout as a pm_static.yml, with the plain numbers that Nordic's tools need.</summary>
    public string ToPartitionManager() =>
        string.Concat(
            Partitions.Select(part =>
                $"{part.Name}:\n  address: 0x{part.Address:x}\n  size: 0x{part.Size:x}\n  region: {part.Region}\n"
                + (part.Device is null ? "" : $"  device: {part.Device}\n")
                + (
                    part.Span is []
                        ? ""
                        : $"  span: [{string.Join(", ", part.Span)}]\n  orig_span: [{string.Join(", ", part.Span)}]\n"
                )
            )
        );

    /// <summary>Compares the partitions, in their order.</summary>
    public bool Equals(FlashLayout? other) => other is not null && Partitions.SequenceEqual(other.Partitions);

    public override int GetHashCode() => Partitions.Count;
}
