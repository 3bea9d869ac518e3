using Kiln.Core;
using Kiln.Matter.Commissioning;
using Kiln.Matter.Interaction;
using Kiln.Matter.Messages;
using Kiln.Matter.Requests;
using Kiln.Matter.Runtime;
using Kiln.Matter.Tlv;

namespace Kiln.Matter.Controller;

/// <summary>The passcode session of one commissioning. It keeps the device's fail-safe armed from step to step.</summary>
internal sealed class PairingSession(SecureSession pase, CancellationToken cancellation)
{
    /// <summary>A small device takes seconds to make a key or to sign.</summary>
    public static readonly TimeSpan ThinkingTime = TimeSpan.FromSeconds(30);

    private static readonly TimeSpan StepTime = TimeSpan.FromSeconds(45);

    // A device arms its fail-safe for this long by itself when the session begins.
    private static readonly TimeSpan FirstLength = TimeSpan.FromSeconds(60);

    private readonly TimeSpan _begun = pase.Loop.Now;
    private TimeSpan _length = FirstLength;
    private TimeSpan? _expiry;

    public SecureSession Pase => pase;

    public EventLoop Loop => pase.Loop;

    public CancellationToken Cancellation => cancellation;

    /// <summary>When the device undoes the commissioning by itself.</summary>
    public TimeSpan TimeLeft => (_expiry ?? _begun + FirstLength) - Loop.Now;

    /// <summary>Throws unless a response of the General Commissioning cluster says that all is well.</summary>
    public static void RequireOk(TlvElement response)
    {
        if ((CommissioningError)response[0].AsByte() is var code and not CommissioningError.Ok)
        {
            throw new KilnException(
                code switch
                {
                    CommissioningError.BusyWithOtherAdmin =>
                        "the device answered that another administrator is pairing it",
                    CommissioningError.NoFailSafe => "the device had already given the pairing up",
                    >= CommissioningError.RequiredTermsNotAccepted and <= CommissioningError.TermsTooOld =>
                        "the device answered that its maker's terms and conditions are not accepted. To accept them, pass --accept-terms",
                    _ => $"the device answered commissioning error {(byte)code}",
                }
            );
        }
    }

    public async Task<DeviceProfile> ReadProfileAsync()
    {
        var facts = new AttributeCache();
        facts.Apply(DeviceProfile.Query, await pase.ReadAsync(DeviceProfile.Query).WaitAsync(cancellation));
        var profile = new DeviceProfile(facts);
        _length = profile.FailSafeLength > FirstLength ? profile.FailSafeLength : FirstLength;
        return profile;
    }

    /// <summary>Renews the fail-safe unless it has this much time left.</summary>
    public async Task KeepAsync(TimeSpan needed)
    {
        if (_expiry - Loop.Now >= needed)
        {
            return;
        }

        var (asked, seconds) = (Loop.Now, (ushort)Math.Ceiling(Math.Max(needed.TotalSeconds, _length.TotalSeconds)));
        RequireOk(await pase.SendAsync(GeneralCommissioning.ArmFailSafe(seconds)).WaitAsync(cancellation));
        _expiry = asked + TimeSpan.FromSeconds(seconds);
    }

    public Task KeepForStepAsync() => KeepAsync(StepTime);

    public async Task<TlvElement> AskAsync(Request request, TimeSpan? thinkingTime = null)
    {
        await KeepForStepAsync();
        return await pase.SendAsync(request, thinkingTime ?? ThinkingTime).WaitAsync(cancellation);
    }
}
