using Kiln.Matter.Messages;
using Kiln.Matter.Runtime;
using Kiln.Matter.Security;
using Kiln.Matter.Storage;

namespace Kiln.Matter.Commissioning;

/// <summary>How far a commissioner has come since it armed the fail-safe.</summary>
internal sealed class CommissioningProgress(byte fabricIndex, TimeSpan deadline)
{
    /// <summary>The fabric of whoever armed it; 0 for a commissioner that has not added its fabric yet.</summary>
    public byte FabricIndex { get; set; } = fabricIndex;

    /// <summary>Arming again cannot postpone the expiry past this.</summary>
    public TimeSpan Deadline => deadline;

    public P256KeyPair? RequestedKey { get; set; }

    public bool KeyIsForUpdate { get; set; }

    public byte[]? AddedRoot { get; set; }

    public bool CertificateInstalled { get; set; }
}

/// <summary>Undoes a commissioning that is not completed in time.</summary>
internal sealed class FailSafe : IDisposable
{
    public static readonly TimeSpan DefaultLength = TimeSpan.FromSeconds(60);
    public static readonly TimeSpan MaxLength = TimeSpan.FromSeconds(900);

    private readonly EventLoop _loop;
    private readonly FabricTable _fabrics;
    private readonly SessionTable _sessions;
    private readonly LoopTimer _timer;

    public FailSafe(EventLoop loop, FabricTable fabrics, SessionTable sessions)
    {
        (_loop, _fabrics, _sessions) = (loop, fabrics, sessions);
        _timer = new LoopTimer(loop, Expire);
    }

    /// <summary>The fail-safe is no longer armed. The argument says whether the commissioning was completed.</summary>
    public event Action<bool>? Ended;

    /// <summary>Null unless armed.</summary>
    public CommissioningProgress? Progress { get; private set; }

    public void Arm(byte fabricIndex, TimeSpan length)
    {
        Progress ??= new CommissioningProgress(fabricIndex, _loop.Now + MaxLength);
        var left = Progress.Deadline - _loop.Now;
        _timer.Start(length < left ? length : left);
    }

    public void Complete()
    {
        _fabrics.Commit();
        End(completed: true);
    }

    public void Expire()
    {
        if (Progress is not null)
        {
            _fabrics.RollBack();
            End(completed: false);
        }
    }

    public void Dispose() => _timer.Dispose();

    private void End(bool completed)
    {
        Progress = null;
        _timer.Stop();
        _sessions.Retire(session => session.Subject.AuthMode == AuthMode.Pase);
        Ended?.Invoke(completed);
    }
}
