namespace Kiln.Matter.Messages;

/// <summary>Remembers which of a peer's recent message counters have been seen.</summary>
/// <param name="encrypted">
/// An encrypted session's counter never wraps or restarts, so whatever is behind the window is a replay. An unencrypted
/// peer may have rebooted, so there it starts a new window.
/// </param>
internal sealed class ReplayWindow(bool encrypted)
{
    private const int Size = 32;

    private uint? _highest;

    // Bit n stands for the counter n below the highest.
    private ulong _seen;

    /// <summary>Records a counter, and returns false if it is a duplicate.</summary>
    public bool Accept(uint counter)
    {
        var ahead =
            _highest is not { } highest ? long.MaxValue
            : encrypted ? (long)counter - highest
            : (int)(counter - highest);
        if (ahead is <= 0 and >= -Size)
        {
            var bit = 1UL << (int)-ahead;
            var isNew = (_seen & bit) == 0;
            _seen |= bit;
            return isNew;
        }

        if (ahead < 0 && encrypted)
        {
            return false;
        }

        _seen = (ahead is > 0 and <= Size ? _seen << (int)ahead : 0) | 1;
        _highest = counter;
        return true;
    }
}
