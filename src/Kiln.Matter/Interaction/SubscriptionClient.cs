using Kiln.Core;
using Kiln.Matter.Messages;
using Kiln.Matter.Runtime;
using static Kiln.Matter.Interaction.InteractionMessages;

namespace Kiln.Matter.Interaction;

/// <summary>Our subscriptions to other nodes.</summary>
internal sealed class SubscriptionClient
{
    private readonly Dictionary<(byte FabricIndex, ulong NodeId, uint Id), Action<List<ReportChunk>>> _active = [];

    public SubscriptionClient(Messenger messenger) => messenger.Listen(ReportData, ReceiveAsync);

    /// <summary>Hands over each whole report, the first one included. It ends only by throwing, when the subscription is lost.</summary>
    public async Task RunAsync(
        SecureSession session,
        ReportQuery query,
        (ushort Min, ushort Max) seconds,
        bool keepOthers,
        Action<List<ReportChunk>> onReport,
        CancellationToken cancellation = default
    )
    {
        using var request = session.OpenExchange();
        request.SendFields(SubscribeRequest, writer =>
            query.WriteSubscribe(writer.Boolean(0, keepOthers).UInt(1, seconds.Min).UInt(2, seconds.Max))
        );
        var first = await request.ReceiveReportAsync(await request.ReplyAsync(ReportData));
        var response = await request.ReplyAsync(SubscribeResponse);
        request.Dispose();

        var key = (session.Subject.FabricIndex, session.Subject.NodeId, response[0].AsUInt32());
        var patience = TimeSpan.FromSeconds(response[2].AsUInt16()) + SessionParameters.Default.DeliveryLimit;
        using var end = new Signal(session.Loop);
        var deadline = TimeSpan.Zero;
        session.Retired += end.Set;
        try
        {
            _active[key] = report =>
            {
                deadline = session.Loop.Now + patience;
                onReport(report);
            };
            _active[key](first);
            while (!session.IsRetired && session.Loop.Now < deadline)
            {
                await end.WaitAsync(deadline - session.Loop.Now, cancellation);
            }

            throw new ExchangeException(session.IsRetired ? "the session was closed" : "the peer stopped reporting");
        }
        finally
        {
            session.Retired -= end.Set;
            _active.Remove(key);
        }
    }

    // By node, not by session: a device that has restarted may take a subscription up again on a new one.
    private async Task ReceiveAsync(Exchange exchange, Message first)
    {
        var peer = ((SecureSession)exchange.Session).Subject;
        var key = (peer.FabricIndex, peer.NodeId, first.Tlv[0].AsUInt32());
        if (!_active.ContainsKey(key))
        {
            exchange.SendStatus(StatusCode.InvalidSubscription);
            throw new KilnException("a report came for a subscription that has ended");
        }

        var report = await exchange.ReceiveReportAsync(first.Tlv);
        _active.GetValueOrDefault(key)?.Invoke(report);
    }
}
