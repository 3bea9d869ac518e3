using System.Security.Cryptography;
using Kiln.Matter.Messages;
using Kiln.Matter.Tlv;
using static Kiln.Matter.Interaction.InteractionMessages;

namespace Kiln.Matter.Interaction;

/// <summary>Serves reads, subscriptions, writes and commands on a data model.</summary>
internal sealed class InteractionServer
{
    public const int MaxSubscriptionsPerFabric = 32;

    private readonly DataModel _model;
    private readonly List<Subscription> _subscriptions = [];
    private uint _lastSubscriptionId = (uint)RandomNumberGenerator.GetInt32(int.MaxValue);

    public InteractionServer(Messenger messenger, DataModel model)
    {
        _model = model;
        Commands = new CommandInvoker(model);
        foreach (
            var opening in (MessageType[])[ReadRequest, SubscribeRequest, WriteRequest, InvokeRequest, TimedRequest]
        )
        {
            messenger.Listen(opening, ServeAsync);
        }
    }

    public CommandInvoker Commands { get; }

    public int SubscriptionCount => _subscriptions.Count;

    private static async Task<Message> AwaitTimedActionAsync(Exchange exchange, TlvElement request)
    {
        var window = TimeSpan.FromMilliseconds(request[0].AsUInt16());
        var deadline = exchange.Session.Loop.Now + window;
        exchange.SendStatus(StatusCode.Success);
        // Waits past the deadline, to tell a late client so.
        var action = await exchange.ReceiveAsync(window + exchange.Session.ReplyTimeout);
        StatusException.ThrowUnless(
            action.Type == WriteRequest || action.Type == InvokeRequest,
            StatusCode.InvalidAction
        );
        StatusException.ThrowUnless(exchange.Session.Loop.Now <= deadline, StatusCode.Timeout);
        return action;
    }

    private async Task ServeAsync(Exchange exchange, Message opening)
    {
        try
        {
            var timed = opening.Type == TimedRequest;
            await ServeActionAsync(
                exchange,
                timed ? await AwaitTimedActionAsync(exchange, opening.Tlv) : opening,
                timed
            );
        }
        catch (Exception error) when (error is StatusException or TlvException)
        {
            exchange.SendStatus((error as StatusException)?.Status.Code ?? StatusCode.InvalidAction);
        }
    }

    private async Task ServeActionAsync(Exchange exchange, Message action, bool timed)
    {
        var (session, request) = ((SecureSession)exchange.Session, action.Tlv);
        if (action.Type == InvokeRequest)
        {
            Commands.Serve(exchange, request, timed);
        }
        else if (action.Type == WriteRequest)
        {
            await new WriteTransaction(_model, session).RunAsync(exchange, request, timed);
        }
        else if (action.Type == ReadRequest)
        {
            var report = new ReportBuilder(_model, session.Subject, ReportQuery.FromRead(request)).Everything();
            await ReportSender.SendAsync(exchange, report, subscriptionId: null, wantsStatus: false);
        }
        else
        {
            await SubscribeAsync(exchange, session, request);
        }
    }

    private async Task SubscribeAsync(Exchange exchange, SecureSession session, TlvElement request)
    {
        // Clients drop their old subscriptions with a request for nothing, so this comes before any other check.
        if (!request[0].AsBoolean())
        {
            foreach (var old in _subscriptions.FindAll(old => old.Session.Subject.IsSameNode(session.Subject)))
            {
                _subscriptions.Remove(old);
                old.Dispose();
            }
        }

        var (minSeconds, maxSeconds) = (request[1].AsUInt16(), request[2].AsUInt16());
        StatusException.ThrowUnless(minSeconds <= maxSeconds, StatusCode.InvalidAction);
        StatusException.ThrowUnless(
            _subscriptions.Count(other => other.Session.Subject.FabricIndex == session.Subject.FabricIndex)
                < MaxSubscriptionsPerFabric,
            StatusCode.ResourceExhausted
        );

        using var subscription = new Subscription(_model, session, ReportQuery.FromSubscribe(request));
        _subscriptions.Add(subscription);
        try
        {
            await subscription.RunAsync(exchange, ++_lastSubscriptionId, minSeconds, Math.Max(maxSeconds, (ushort)1));
        }
        finally
        {
            _subscriptions.Remove(subscription);
        }
    }
}
