using Kiln.Core;

namespace Kiln.Boards;

internal static class PartitionManagerReader
{
    public static FlashLayout Read(YamlValue root) =>
        new([.. root.AsMap().Entries.Select(entry => ReadPartition(entry.Key.AsText(), entry.Value.AsMap()))]);

    private static Partition ReadPartition(string name, YamlMap fields) =>
        new(
            name,
            fields["region"]?.AsText().ToLowerInvariant() ?? MemoryRegion.InternalFlash,
            fields.Require("address").AsSize(),
            fields.Require("size").AsSize()
        )
        {
            Span = [.. (fields["span"]?.AsList() ?? []).Select(member => member.AsText())],
        };
}
