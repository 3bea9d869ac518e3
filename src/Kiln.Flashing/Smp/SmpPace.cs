namespace Kiln.Flashing;

/// <summary>
/// How hard to drive a device. Each loss makes messages smaller and leaves more time between their lines, and a run
/// of replies undoes one such step.
/// </summary>
internal sealed class SmpPace(int largestMessage)
{
    /// <summary>Room for the fields of an upload's first message and MCUboot's header, which must come whole.</summary>
    public const int SmallestMessage = 112;

    private const int ShortestRun = 4;
    private const int LongestRun = 256;

    private static readonly (int Divisor, int GapMilliseconds)[] Steps =
    [
        (1, 0),
        (1, 2),
        (2, 5),
        (4, 10),
        (8, 20),
        (int.MaxValue, 50),
    ];

    private int _step;
    private int _run;
    private int _runNeeded = ShortestRun;
    private bool _justSpedUp;

    public int MessageSize => Math.Max(SmallestMessage, largestMessage / Steps[_step].Divisor);

    public TimeSpan Gap => TimeSpan.FromMilliseconds(Steps[_step].GapMilliseconds);

    public void Lost()
    {
        // A loss right after speeding up shows the device's limit, so the next try comes later.
        _runNeeded = _justSpedUp ? Math.Min(_runNeeded * 2, LongestRun) : _runNeeded;
        (_step, _run, _justSpedUp) = (Math.Min(_step + 1, Steps.Length - 1), 0, false);
    }

    public void Answered()
    {
        _runNeeded = _justSpedUp ? ShortestRun : _runNeeded;
        _justSpedUp = _step > 0 && ++_run >= _runNeeded;
        if (_justSpedUp)
        {
            (_step, _run) = (_step - 1, 0);
        }
    }
}
