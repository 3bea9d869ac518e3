using Microsoft.Extensions.Logging;

namespace Kiln.Matter.Runtime;

/// <summary>Says now and then what a long wait is for, so that nobody takes it for a hang.</summary>
internal sealed class Heartbeat : IDisposable
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(20);

    private readonly LoopTimer _timer;

    /// <param name="doing">Words that follow "Still".</param>
    public Heartbeat(EventLoop loop, Func<string> doing)
    {
        var started = loop.Now;
        _timer = new(loop, () =>
        {
            loop.Logger.LogInformation(
                "Still {Doing}, after {Seconds} s.",
                doing(),
                (int)(loop.Now - started).TotalSeconds
            );
            _timer!.Start(Interval);
        });
        _timer.Start(Interval);
    }

    public void Dispose() => _timer.Dispose();
}
