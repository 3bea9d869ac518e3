using Kiln.Core;
using Kiln.Matter.Commissioning;
using Kiln.Matter.Interaction;
using Kiln.Matter.Messages;
using Kiln.Matter.Requests;
using Kiln.Matter.Runtime;
using Microsoft.Extensions.Logging;

namespace Kiln.Matter.Controller;

/// <summary>One commissioning, from a passcode session to a stored device. If it fails, it undoes what it did.</summary>
internal sealed class Commissioner(
    MatterController controller,
    FoundDevice found,
    CommissioningOptions options,
    CancellationToken cancellation
)
{
    // An interrupted command has ten seconds to end, and must still say how the undoing went.
    private static readonly TimeSpan UndoTime = TimeSpan.FromSeconds(7);

    private readonly PairingSession _session = new(found.Pase, cancellation);
    private string? _step = "reading what it is";
    private SecureSession? _operational;
    private byte _fabricIndex;
    private bool _mayHaveCommitted;

    private EventLoop Loop => _session.Loop;

    public async Task<Pairing> RunAsync(AttestationVerifier verifier)
    {
        using var heartbeat = new Heartbeat(Loop, () => $"pairing the device: {_step}");
        try
        {
            var profile = await _session.ReadProfileAsync();
            await _session.KeepForStepAsync();
            if (profile.NodeIdUnder(controller.Fabric.Credentials.RootPublicKey) is { } known)
            {
                await UndoAsync();
                return new(Remember(profile, known), null);
            }

            return await CommissionAsync(profile, verifier);
        }
        catch (Exception error) when (error is KilnException or OperationCanceledException)
        {
            var isUndone = await UndoAsync();
            var wait =
                isUndone || _session.TimeLeft <= TimeSpan.Zero
                    ? null
                    : $"The device undoes the pairing by itself within {Math.Ceiling(_session.TimeLeft.TotalSeconds)} s, and can then be paired again.";
            if (error is KilnException && _step is not null)
            {
                throw new KilnException(
                    $"Pairing failed while {_step}: {error.Message.TrimEnd('.')}. {wait}".TrimEnd(),
                    error
                );
            }

            if (wait is not null)
            {
                Loop.Logger.LogWarning("{Wait}", wait);
            }

            throw;
        }
        finally
        {
            found.Pase.Close();
            _operational?.Close();
        }
    }

    private async Task<Pairing> CommissionAsync(DeviceProfile profile, AttestationVerifier verifier)
    {
        // What only the user can supply is missed before anything changes, and needs no step to explain it.
        _step = null;
        var settings = new DeviceSettings(_session, profile, options);
        var network = found.Node is null ? NetworkSetup.For(profile, options.Networks) : null;
        settings.EnsureConsent();

        _step = "configuring it";
        await settings.ApplyAsync();

        _step = "checking its attestation";
        var enrolment = new Enrolment(_session, controller.Store);
        var (trust, attestationKey) = await enrolment.AttestAsync(
            profile.Describe(0, Loop.Time.GetUtcNow()),
            verifier,
            options.Attestation?.AcceptUnverified ?? false
        );

        _step = "giving it a certificate";
        (var nodeId, _fabricIndex) = await enrolment.InstallAsync(attestationKey);
        _operational = await ConnectAsync(nodeId, network);
        await CompleteAsync(_operational);
        return new(Remember(profile, nodeId), trust);
    }

    private async Task<SecureSession> ConnectAsync(ulong nodeId, NetworkSetup? setup)
    {
        if (found is { Node: { } node, Pase.Address.EndPoint: { } address })
        {
            _step = "connecting with its new certificate";
            await _session.KeepForStepAsync();
            return await controller.Connector.ConnectAsync(
                controller.Fabric,
                nodeId,
                node with
                {
                    Addresses = [address],
                },
                cancellation
            );
        }

        _step = $"joining the {setup?.Network}";
        var isConfirmed = setup is null || await setup.JoinAsync(_session);

        _step = "looking for it on the network";
        return await new NetworkArrival(controller, _session, setup?.Network, isConfirmed).ConnectAsync(nodeId);
    }

    private async Task CompleteAsync(SecureSession operational)
    {
        _step = "completing";
        // Other ecosystems show this name in their list of a device's administrators. It is no loss if it is taken.
        await operational.SendAsync(OperationalCredentials.UpdateFabricLabel("Kiln")).WaitAsync(cancellation);
        _mayHaveCommitted = true;
        var answer = await operational.SendAsync(
            GeneralCommissioning.CommissioningComplete(),
            PairingSession.ThinkingTime
        );
        _mayHaveCommitted = (CommissioningError)answer[0].AsByte() == CommissioningError.Ok;
        PairingSession.RequireOk(answer);
    }

    private PairedDevice Remember(DeviceProfile profile, ulong nodeId) =>
        controller
            .Store.Change(state =>
                state.Devices.Any(known => known.NodeId == nodeId)
                    ? state
                    : state with
                    {
                        Devices = [.. state.Devices, profile.Describe(nodeId, Loop.Time.GetUtcNow())],
                    }
            )
            .Devices.First(known => known.NodeId == nodeId);

    // If this does not get through either, the fail-safe runs out and does the same.
    private async Task<bool> UndoAsync()
    {
        // A device that has committed without our hearing of it is undone only by a removal.
        var request = _mayHaveCommitted
            ? OperationalCredentials.RemoveFabric(_fabricIndex)
            : GeneralCommissioning.ArmFailSafe(0);
        var overBluetooth = found.Node is null && !found.Pase.IsRetired && !_mayHaveCommitted;
        var session = overBluetooth ? found.Pase : _operational ?? found.Pase;
        using var silence = new Signal(Loop);
        try
        {
            var answer = session.SendAsync(request);
            if (await Task.WhenAny(answer, silence.WaitAsync(UndoTime)) != answer || (await answer)[0].AsByte() != 0)
            {
                return false;
            }

            // The device ends the session with its fail-safe, and may take a farewell for the start of a new link.
            found.Pase.Abort();
            return true;
        }
        catch (KilnException error)
        {
            Loop.Logger.LogDebug("The device did not confirm the roll-back: {Reason}", error.Message);
            return false;
        }
    }
}
