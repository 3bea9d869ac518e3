using Kiln.Matter.Messages;
using Kiln.Matter.Runtime;

namespace Kiln.Matter.Interaction;

/// <summary>
/// Reports changes to one client: no sooner than its minimum interval after the last report, and, with or without
/// news, no later than its maximum.
/// </summary>
internal sealed class Subscription : IDisposable
{
    private readonly DataModel _model;
    private readonly ReportQuery _query;
    private readonly ReportBuilder _builder;
    private readonly HashSet<AttributePath> _changed = [];
    private readonly LoopTimer _timer;
    private TaskCompletionSource? _due;
    private TimeSpan _earliest;
    private ulong _nextEvent;
    private bool _hasNews;
    private bool _ended;

    public Subscription(DataModel model, SecureSession session, ReportQuery query)
    {
        (_model, Session, _query) = (model, session, query);
        _builder = new ReportBuilder(model, session.Subject, query);
        _timer = new LoopTimer(session.Loop, () => _due?.TrySetResult());
        model.AttributeChanged += OnAttributeChanged;
        model.Events.Added += OnEvent;
        session.Retired += Dispose;
    }

    public SecureSession Session { get; }

    /// <summary>Lasts as long as the subscription.</summary>
    public async Task RunAsync(Exchange request, uint id, ushort minSeconds, ushort maxSeconds)
    {
        StatusException.ThrowUnless(_builder.FindsAnything(), StatusCode.InvalidAction);
        _nextEvent = _model.Events.NextNumber;
        await ReportSender.SendAsync(request, _builder.Everything(), id, wantsStatus: true);
        request.SendFields(InteractionMessages.SubscribeResponse, writer => writer.UInt(0, id).UInt(2, maxSeconds));
        // A report that overtook the response would be for a subscription that the client does not know yet.
        var lastReport = Session.Loop.Now;
        await request.DeliveredAsync();
        request.Dispose();

        while (
            await WaitUntilDueAsync(
                lastReport + TimeSpan.FromSeconds(minSeconds),
                lastReport + TimeSpan.FromSeconds(maxSeconds)
            )
        )
        {
            var report = _builder.Changes(_changed, _nextEvent);
            _changed.Clear();
            (_hasNews, _nextEvent, lastReport) = (false, _model.Events.NextNumber, Session.Loop.Now);
            using var exchange = Session.OpenExchange();
            await ReportSender.SendAsync(
                exchange,
                report,
                id,
                wantsStatus: report.Attributes.Count + report.Events.Count > 0
            );
        }
    }

    public void Dispose()
    {
        _ended = true;
        _model.AttributeChanged -= OnAttributeChanged;
        _model.Events.Added -= OnEvent;
        Session.Retired -= Dispose;
        _timer.Dispose();
        _due?.TrySetResult();
    }

    private async Task<bool> WaitUntilDueAsync(TimeSpan earliest, TimeSpan latest)
    {
        if (!_ended)
        {
            (_earliest, _due) = (
                earliest,
                new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously)
            );
            _timer.Start((_hasNews ? earliest : latest) - Session.Loop.Now);
            await _due.Task;
        }

        return !_ended;
    }

    private void OnAttributeChanged(AttributePath path)
    {
        if (_query.Attributes.Any(asked => asked.Covers(path)))
        {
            _changed.Add(path);
            Hurry();
        }
    }

    private void OnEvent(LoggedEvent logged)
    {
        if (_builder.Wants(logged))
        {
            Hurry();
        }
    }

    private void Hurry()
    {
        _hasNews = true;
        if (_timer.IsRunning)
        {
            _timer.Start(_earliest - Session.Loop.Now);
        }
    }
}
