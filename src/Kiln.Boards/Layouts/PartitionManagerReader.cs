using Kiln.Core;

namespace Kiln.Boards;

internal static class PartitionManagerReader
{
    public static FlashLayout Read(YamlValue root) =>
        root.AsMap().Entries is { Count: <= FlashLayout.MaxPartitions } entries
            ? new([.. entries.Select(entry => ReadPartition(entry.Key.AsText(), entry.Value.AsMap()))])
            : throw root.Error($"the file has more than {FlashLayout.MaxPartitions} partitions.");

    private static Partition ReadPartition(string name, YamlMap fields)
    {
        var address = fields.Require("address").AsSize();
        var size =
            fields["size"] is null && fields["end_address"] is { } end
                ? end.AsSize(min: address) - address
                : fields.Require("size").AsSize();
        return new(name, fields["region"]?.AsText().ToLowerInvariant() ?? MemoryRegion.InternalFlash, address, size)
        {
            Span = [.. (fields["span"]?.AsList() ?? []).Select(member => member.AsText())],
            Device = fields["device"]?.AsText(),
        };
    }
}
