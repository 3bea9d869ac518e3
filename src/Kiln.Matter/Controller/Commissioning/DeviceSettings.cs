using Kiln.Core;
using Kiln.Matter.Commissioning;
using Kiln.Matter.Interaction;
using Kiln.Matter.Requests;
using Microsoft.Extensions.Logging;

namespace Kiln.Matter.Controller;

/// <summary>What a device is told before it gets its certificate: where it is, the time, and its user's consent.</summary>
internal sealed class DeviceSettings(PairingSession session, DeviceProfile profile, CommissioningOptions options)
{
    public void EnsureConsent()
    {
        if (profile.DemandedTerms is not null && !options.AcceptTerms)
        {
            throw new KilnException(
                "The device demands that its maker's terms and conditions are accepted. Read them, and pass --accept-terms."
            );
        }
    }

    public async Task ApplyAsync()
    {
        if (options.Country is not null || profile.Interfaces.Any(way => way.Kind is not null))
        {
            await SetRegulatoryConfigAsync();
        }

        if (profile.DemandedTerms is { } version)
        {
            await AcceptTermsAsync(version);
        }

        if (profile.HasClock)
        {
            await SetTimeAsync();
        }
    }

    private async Task SetRegulatoryConfigAsync()
    {
        var answer = await session.AskAsync(
            GeneralCommissioning.SetRegulatoryConfig(profile.RegulatoryLocation, options.Country ?? profile.Country)
        );
        if ((CommissioningError)answer[0].AsByte() != CommissioningError.ValueOutsideRange)
        {
            PairingSession.RequireOk(answer);
        }
        else if (options.Country is not null)
        {
            throw new KilnException(
                $"the device may not be used in the country {options.Country}. Without --country, it keeps its own"
            );
        }
    }

    // Only its maker's ledger entry says which terms a device requires, so they are accepted one more at a time.
    private async Task AcceptTermsAsync(ushort version)
    {
        for (var accepted = 1; ; accepted = (accepted << 1) | 1)
        {
            var answer = await session.AskAsync(GeneralCommissioning.SetTcAcknowledgements(version, (ushort)accepted));
            if (
                (CommissioningError)answer[0].AsByte() != CommissioningError.RequiredTermsNotAccepted
                || accepted == ushort.MaxValue
            )
            {
                PairingSession.RequireOk(answer);
                return;
            }
        }
    }

    private async Task SetTimeAsync()
    {
        try
        {
            await session.AskAsync(TimeSynchronization.SetUtcTime(session.Loop.Time.GetUtcNow()));
        }
        catch (StatusException error)
        {
            // One that has a better source refuses.
            session.Loop.Logger.LogDebug("The device did not take the time: {Reason}", error.Message);
        }
    }
}
