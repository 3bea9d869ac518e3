using Kiln.Matter.Runtime;
using Kiln.Matter.Security;
using Microsoft.Extensions.Logging;

namespace Kiln.Matter.Commissioning;

/// <summary>Who opened a pairing window, and for which passcode.</summary>
/// <param name="Administrator">Null where the node opened it by itself.</param>
/// <param name="IsEnhanced">The passcode is the administrator's, not the node's own.</param>
internal sealed record WindowOpening(
    Lazy<PasscodeVerifier> Verifier,
    ushort Discriminator,
    bool IsEnhanced,
    (byte FabricIndex, ushort VendorId)? Administrator
);

/// <summary>The time during which a new commissioner may pair.</summary>
internal sealed class PairingWindow : IPairingGate, IDisposable
{
    public const int MaxWrongPasscodes = 20;

    public static readonly TimeSpan MinLength = TimeSpan.FromMinutes(3);
    public static readonly TimeSpan MaxLength = TimeSpan.FromMinutes(15);

    private readonly PairingCode _code;
    private readonly FailSafe _failSafe;
    private readonly ILogger _logger;
    private readonly LoopTimer _timer;
    private int _wrongPasscodes;

    public PairingWindow(EventLoop loop, PairingCode code, FailSafe failSafe)
    {
        (_code, _failSafe, _logger) = (code, failSafe, loop.Logger);
        _timer = new LoopTimer(loop, Close);
        failSafe.Ended += completed =>
        {
            if (completed)
            {
                Close();
            }
        };
    }

    public event Action? Changed;

    /// <summary>Null while closed.</summary>
    public WindowOpening? Opening { get; private set; }

    public PasscodeVerifier? Verifier => Opening?.Verifier.Value;

    public bool IsTaken => _failSafe.Progress is not null;

    /// <summary>The verifier takes elliptic-curve arithmetic, which is left until somebody pairs.</summary>
    public void OpenWithOwnCode(TimeSpan length, (byte, ushort)? administrator = null) =>
        Open(
            length,
            new(new(() => PasscodeVerifier.For(_code.Passcode)), _code.Discriminator, IsEnhanced: false, administrator)
        );

    public void Open(TimeSpan length, WindowOpening opening)
    {
        (Opening, _wrongPasscodes) = (opening, 0);
        _timer.Start(length);
        Changed?.Invoke();
    }

    public void Close()
    {
        if (Opening is not null)
        {
            Opening = null;
            _timer.Stop();
            Changed?.Invoke();
        }
    }

    public void OnWrongPasscode()
    {
        _logger.LogWarning(
            "A commissioner tried a wrong passcode ({Count} of {Limit}).",
            ++_wrongPasscodes,
            MaxWrongPasscodes
        );
        if (_wrongPasscodes >= MaxWrongPasscodes)
        {
            Close();
        }
    }

    // Armed at once, so that a commissioner that goes silent does not keep the others out.
    public void OnPaired() => _failSafe.Arm(0, FailSafe.DefaultLength);

    public void Dispose() => _timer.Dispose();
}
