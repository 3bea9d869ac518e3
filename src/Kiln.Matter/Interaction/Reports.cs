using Kiln.Matter.Tlv;

namespace Kiln.Matter.Interaction;

/// <summary>An attribute's value, one more item of it, or the reason why there is none.</summary>
public sealed record AttributeReport(AttributePath Path, uint? DataVersion, TlvElement? Value, Status Status);

/// <summary>An event that a node reported, or its refusal to.</summary>
public sealed record EventReport(EventPath Path, ulong Number, TlvElement? Data, Status Status);

/// <summary>One ReportData message.</summary>
internal sealed record ReportChunk(
    uint? SubscriptionId,
    IReadOnlyList<AttributeReport> Attributes,
    IReadOnlyList<EventReport> Events,
    bool More,
    bool WantsStatus
)
{
    public static ReportChunk Parse(TlvElement message)
    {
        List<AttributeReport> attributes = [];
        foreach (var item in message.Items(1))
        {
            attributes.Add(ParseAttribute(item, attributes.LastOrDefault()));
        }

        return new(
            message.Find(0)?.AsUInt32(),
            attributes,
            [.. message.Items(2).Select(ParseEvent)],
            message.Flag(3),
            !message.Flag(4)
        );
    }

    private static AttributeReport ParseAttribute(TlvElement item, AttributeReport? previous)
    {
        var data = item.Find(1);
        var encodedPath = data?[1] ?? item[0][0];
        var (path, version) = (AttributePath.Parse(encodedPath), data?.Find(0)?.AsUInt32());
        // With tag compression, a report leaves out what it shares with the one before.
        if (encodedPath.Flag(0) && previous is { Path: var last })
        {
            (path, version) = (
                new(
                    path.Endpoint ?? last.Endpoint,
                    path.Cluster ?? last.Cluster,
                    path.Attribute ?? last.Attribute,
                    path.Appends
                ),
                version ?? previous.DataVersion
            );
        }

        return path.IsConcrete
            ? new(path, version, data?[2], data is null ? Status.Parse(item[0][1]) : StatusCode.Success)
            : throw new TlvException("A report's path has a wildcard.");
    }

    private static EventReport ParseEvent(TlvElement item) =>
        item.Find(1) is { } data
            ? new(EventPath.Parse(data[0]), data[1].AsUInt64(), data.Find(7), StatusCode.Success)
            : new(EventPath.Parse(item[0][0]), 0, null, Status.Parse(item[0][1]));
}
