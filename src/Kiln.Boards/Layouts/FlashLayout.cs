using Kiln.Core;

namespace Kiln.Boards;

/// <summary>The partitions of a board's memories, from Partition Manager or from a devicetree.</summary>
public sealed record FlashLayout(IReadOnlyList<Partition> Partitions)
{
    /// <summary>Reads a pm_static.yml or a build's partitions.yml.</summary>
    public static FlashLayout ReadPartitionManager(string path) => PartitionManagerReader.Read(YamlFile.Read(path));

    /// <summary>Reads a build's zephyr.dts. Partitions are named by their node labels.</summary>
    public static FlashLayout ReadDevicetree(string path) => DevicetreeReader.Read(TextInput.Read(path), path);

    /// <summary>The first partition with that role, or null.</summary>
    public Partition? Find(PartitionRole role) => Partitions.FirstOrDefault(partition => partition.Role == role);

    public bool Equals(FlashLayout? other) => other is not null && Partitions.SequenceEqual(other.Partitions);

    public override int GetHashCode() => Partitions.Count;
}
