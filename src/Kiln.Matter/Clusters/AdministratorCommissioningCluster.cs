using Kiln.Core;
using Kiln.Matter.Commissioning;
using Kiln.Matter.Interaction;
using Kiln.Matter.Security;
using Kiln.Matter.Storage;

namespace Kiln.Matter.Clusters;

/// <summary>Lets an administrator open the node to another one.</summary>
internal sealed class AdministratorCommissioningCluster : Cluster
{
    private const uint BasicFeature = 1;

    private static readonly Status Busy = new(StatusCode.Failure, 2);
    private static readonly Status PakeParameterError = new(StatusCode.Failure, 3);
    private static readonly Status WindowNotOpen = new(StatusCode.Failure, 4);

    private readonly PairingWindow _window;
    private readonly FailSafe _failSafe;
    private readonly FabricTable _fabrics;

    public AdministratorCommissioningCluster(PairingWindow window, FailSafe failSafe, FabricTable fabrics)
        : base(ClusterIds.AdministratorCommissioning, revision: 1, BasicFeature)
    {
        const uint WindowStatus = 0,
            AdminFabricIndex = 1,
            AdminVendorId = 2;
        const uint NotOpen = 0,
            EnhancedOpen = 1,
            BasicOpen = 2;
        (_window, _failSafe, _fabrics) = (window, failSafe, fabrics);
        // The cluster speaks only of windows that were opened through it.
        AddNumber(WindowStatus, () => window.Opening is not { Administrator: not null } opening ? NotOpen
            : opening.IsEnhanced ? EnhancedOpen
            : BasicOpen);
        AddNumber(AdminFabricIndex, () => fabrics.Find(window.Opening?.Administrator?.FabricIndex ?? 0)?.Index);
        AddNumber(AdminVendorId, () => window.Opening?.Administrator?.VendorId);
        Add(Timed(0, OpenEnhanced));
        Add(Timed(1, call => window.OpenWithOwnCode(LengthOfNewWindow(call), Administrator(call))));
        Add(Timed(2, _ => Revoke()));
        window.Changed += () => MarkChanged(WindowStatus, AdminFabricIndex, AdminVendorId);
        fabrics.Removed += _ => MarkChanged(AdminFabricIndex);
    }

    private static CommandDefinition Timed(uint id, Action<Invocation> run) =>
        new(id, null, Privilege.Administer, run) { NeedsTimedRequest = true };

    private static PasscodeVerifier ParseVerifier(Invocation call)
    {
        var (verifier, iterations, salt) = (
            call.Fields[1].AsBytes(),
            call.Fields[3].AsUInt32(),
            call.Fields[4].AsBytes()
        );
        StatusException.ThrowUnless(
            iterations is >= PasscodeVerifier.MinIterations and <= PasscodeVerifier.MaxIterations
                && salt.Length is >= 16 and <= 32,
            PakeParameterError
        );
        try
        {
            Spake2Plus.CheckVerifier(verifier);
            return new(verifier, salt, (int)iterations);
        }
        catch (DamagedDataException)
        {
            throw new StatusException(PakeParameterError);
        }
    }

    private void OpenEnhanced(Invocation call)
    {
        var (length, discriminator) = (LengthOfNewWindow(call), call.Fields[2].AsUInt16());
        StatusException.ThrowUnless(discriminator <= PairingCode.MaxDiscriminator, StatusCode.InvalidCommand);
        _window.Open(length, new(new(ParseVerifier(call)), discriminator, IsEnhanced: true, Administrator(call)));
    }

    private void Revoke()
    {
        _failSafe.Expire();
        StatusException.ThrowUnless(_window.Opening is not null, WindowNotOpen);
        _window.Close();
    }

    private TimeSpan LengthOfNewWindow(Invocation call)
    {
        var length = TimeSpan.FromSeconds(call.Fields[0].AsUInt16());
        StatusException.ThrowUnless(_window.Opening is null && _failSafe.Progress is null, Busy);
        StatusException.ThrowUnless(
            length >= PairingWindow.MinLength && length <= PairingWindow.MaxLength,
            StatusCode.InvalidCommand
        );
        return length;
    }

    private (byte, ushort) Administrator(Invocation call) =>
        (call.Subject.FabricIndex, _fabrics.Of(call.Subject).VendorId);
}
