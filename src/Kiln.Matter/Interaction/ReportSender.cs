using Kiln.Matter.Messages;
using Kiln.Matter.Tlv;

namespace Kiln.Matter.Interaction;

/// <summary>Sends a report in as many chunks as it takes, each after the client has taken the one before.</summary>
internal static class ReportSender
{
    /// <summary>The room for items, after the subscription id, both arrays, the flags and the revision.</summary>
    public const int Capacity = Message.MaxPayload - 24;

    public static async Task SendAsync(Exchange exchange, Report report, uint? subscriptionId, bool wantsStatus)
    {
        Queue<byte[]> attributes = new(report.Attributes),
            events = new(report.Events);
        for (var more = true; more;)
        {
            exchange.SendFields(InteractionMessages.ReportData, writer =>
            {
                var room = Fill(writer.OptionalUInt(0, subscriptionId), 1, attributes, Capacity);
                Fill(writer, 2, events, attributes.Count == 0 ? room : 0);
                more = attributes.Count + events.Count > 0;
                _ = more ? writer.Boolean(3, true) : writer.Boolean(4, !wantsStatus);
            });
            await (more || wantsStatus ? exchange.ExpectSuccessAsync() : exchange.DeliveredAsync());
        }
    }

    private static int Fill(TlvWriter writer, int tag, Queue<byte[]> items, int room)
    {
        List<byte[]> taken = [];
        // An item too large for any message is taken too, so that it fails to send instead of looping for ever.
        while (items.TryPeek(out var next) && (next.Length <= room || room == Capacity))
        {
            taken.Add(items.Dequeue());
            room -= next.Length;
        }

        if (taken.Count > 0)
        {
            writer.Array(tag, taken, (list, item) => list.Raw(item));
        }

        return room;
    }
}
