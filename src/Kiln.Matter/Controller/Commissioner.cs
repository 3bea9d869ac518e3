using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Kiln.Core;
using Kiln.Matter.Commissioning;
using Kiln.Matter.Discovery;
using Kiln.Matter.Interaction;
using Kiln.Matter.Messages;
using Kiln.Matter.Requests;
using Kiln.Matter.Security;
using Kiln.Matter.Tlv;
using Microsoft.Extensions.Logging;
using static Kiln.Matter.Requests.OperationalCredentials;

namespace Kiln.Matter.Controller;

/// <summary>One commissioning, from a passcode session to a stored device. If it fails, it undoes what it did.</summary>
internal sealed class Commissioner(
    MatterController controller,
    SecureSession pase,
    DiscoveredNode node,
    CancellationToken cancellation
)
{
    private const ushort FailSafeSeconds = 180;

    // A small device takes seconds to make a key or to sign.
    private static readonly TimeSpan ThinkingTime = TimeSpan.FromSeconds(30);

    private string _step = "reading what it is";
    private SecureSession? _operational;
    private byte _fabricIndex;

    public async Task<Pairing> RunAsync(AttestationVerifier verifier, bool acceptUnverified)
    {
        try
        {
            var facts = await ReadFactsAsync();
            await ArmFailSafeAsync(FailSafeSeconds).WaitAsync(cancellation);
            if (IdOnOurFabric(facts) is { } known)
            {
                await UndoAsync();
                return new(Remember(Describe(facts, known)), null);
            }

            var (trust, attestationKey) = await AttestAsync(Describe(facts, 0), verifier, acceptUnverified);
            var nodeId = await InstallAsync(attestationKey);
            await CompleteAsync(nodeId);
            return new(Remember(Describe(facts, nodeId)), trust);
        }
        catch (Exception error) when (error is KilnException or OperationCanceledException)
        {
            await UndoAsync();
            if (error is OperationCanceledException)
            {
                throw;
            }

            throw new KilnException($"Pairing failed while {_step}: {error.Message.TrimEnd('.')}.", error);
        }
        finally
        {
            pase.Close();
            _operational?.Close();
        }
    }

    private static void RequireOk(TlvElement response, Func<byte, string> meaning)
    {
        if (response[0].AsByte() is var code and not 0)
        {
            throw new KilnException($"the device answered {meaning(code)}");
        }
    }

    private static string CommissioningError(byte code) =>
        code switch
        {
            4 => "that another administrator is pairing it",
            5 or 6 or 7 => "that its terms and conditions must first be accepted in its maker's app",
            _ => $"commissioning error {code}",
        };

    private PairedDevice Describe(AttributeCache facts, ulong nodeId)
    {
        TlvElement? Basic(AttributePath path) => facts.ValueAt(path);
        return new(
            nodeId,
            Basic(BasicInformation.VendorId)?.AsUInt16() ?? 0,
            Basic(BasicInformation.ProductId)?.AsUInt16() ?? 0,
            Basic(BasicInformation.VendorName)?.AsString() ?? "",
            Basic(BasicInformation.ProductName)?.AsString() ?? "",
            pase.Loop.Time.GetUtcNow()
        );
    }

    private async Task<AttributeCache> ReadFactsAsync()
    {
        AttributePath[] paths =
        [
            BasicInformation.VendorName,
            BasicInformation.VendorId,
            BasicInformation.ProductName,
            BasicInformation.ProductId,
            Fabrics,
        ];
        var (facts, query) = (new AttributeCache(), ReportQuery.For(paths) with { FabricFiltered = false });
        facts.Apply(query, await pase.ReadAsync(query).WaitAsync(cancellation));
        return facts;
    }

    private ulong? IdOnOurFabric(AttributeCache facts) =>
        facts
            .ValueAt(Fabrics)
            ?.AsArray()
            .Where(fabric => fabric[1].AsBytes().SequenceEqual(controller.Fabric.Credentials.RootPublicKey))
            .Select(fabric => (ulong?)fabric[4].AsUInt64())
            .FirstOrDefault();

    private async Task ArmFailSafeAsync(ushort seconds) =>
        RequireOk(await pase.SendAsync(GeneralCommissioning.ArmFailSafe(seconds)), CommissioningError);

    private Task<TlvElement> AskAsync(Request request) => pase.SendAsync(request, ThinkingTime).WaitAsync(cancellation);

    /// <summary>Also returns the key with which the device signs, unless it is unverified.</summary>
    private async Task<(Trust, byte[]?)> AttestAsync(
        PairedDevice claims,
        AttestationVerifier verifier,
        bool acceptUnverified
    )
    {
        _step = "checking its attestation";
        var nonce = RandomNumberGenerator.GetBytes(32);
        var certificate = (await AskAsync(CertificateChainRequest(CertificateType.Device)))[0].AsBytes();
        var intermediate = (await AskAsync(CertificateChainRequest(CertificateType.Intermediate)))[0].AsBytes();
        var answer = await AskAsync(AttestationRequest(nonce));
        try
        {
            var trust = verifier.Verify(
                new(
                    certificate,
                    intermediate,
                    answer[0].AsBytes(),
                    answer[1].AsBytes(),
                    nonce,
                    pase.AttestationChallenge,
                    claims.VendorId,
                    claims.ProductId
                )
            );
            return (trust, new AttestationCertificate(certificate, "").PublicKey);
        }
        catch (DamagedDataException error) when (acceptUnverified)
        {
            pase.Loop.Logger.LogWarning("The device's attestation failed: {Reason}", error.Message);
            return (Trust.Unverified, null);
        }
        catch (DamagedDataException error)
        {
            throw new KilnException($"{error.Message} To pair it all the same, pass --allow-unverified", error);
        }
    }

    private async Task<ulong> InstallAsync(byte[]? attestationKey)
    {
        _step = "giving it a certificate";
        var publicKey = await RequestKeyAsync(attestationKey);
        // Taken for good, so that two processes never give out the same id.
        var state = controller.Store.Change(before => before with { LastNodeId = before.LastNodeId + 1 });
        await AskAsync(AddTrustedRootCertificate(state.Authority.Certificate));
        var added = await AskAsync(
            AddNoc(
                state.Authority.Issue(state.LastNodeId, publicKey),
                state.ProtectionKey,
                state.Own.Identity.NodeId,
                TestAttestation.VendorId
            )
        );
        RequireOk(added, code =>
            code == (byte)CertificateStatus.TableFull
                ? "that it has no room for another fabric. Remove it from one"
                : $"{(CertificateStatus)code}"
        );
        _fabricIndex = added[1].AsByte();
        return state.LastNodeId;
    }

    private async Task<byte[]> RequestKeyAsync(byte[]? attestationKey)
    {
        var nonce = RandomNumberGenerator.GetBytes(32);
        var answer = await AskAsync(CsrRequest(nonce));
        var elements = TlvElement.Parse(answer[0].AsBytes());
        if (
            !elements[2].AsBytes().SequenceEqual(nonce)
            || (
                attestationKey is not null
                && !P256.Verify(
                    attestationKey,
                    [.. elements.Encoded.Span, .. pase.AttestationChallenge],
                    answer[1].AsBytes()
                )
            )
        )
        {
            throw new KilnException("its certificate request is not signed by its attestation key");
        }

        try
        {
            return CertificateRequest
                .LoadSigningRequest(elements[1].AsBytes(), HashAlgorithmName.SHA256)
                .PublicKey.EncodedKeyValue.RawData;
        }
        catch (Exception error) when (error is CryptographicException or NotSupportedException)
        {
            throw new KilnException("its certificate request is not valid", error);
        }
    }

    private async Task CompleteAsync(ulong nodeId)
    {
        _step = "connecting with its new certificate";
        _operational = await controller.Connector.ConnectAsync(
            controller.Fabric,
            nodeId,
            node with
            {
                Addresses = [pase.Address.EndPoint!],
            },
            cancellation
        );
        // Other ecosystems show this name in their list of a device's administrators. It is no loss if it is taken.
        await _operational.SendAsync(UpdateFabricLabel("Kiln")).WaitAsync(cancellation);
        _step = "completing";
        RequireOk(
            await _operational.SendAsync(GeneralCommissioning.CommissioningComplete(), ThinkingTime),
            CommissioningError
        );
    }

    private PairedDevice Remember(PairedDevice device) =>
        controller
            .Store.Change(state =>
                state.Devices.Any(known => known.NodeId == device.NodeId)
                    ? state
                    : state with
                    {
                        Devices = [.. state.Devices, device],
                    }
            )
            .Devices.First(known => known.NodeId == device.NodeId);

    // If this does not get through either, the fail-safe runs out and does the same.
    private async Task UndoAsync()
    {
        try
        {
            // The device may have committed without our hearing of it, and then only a removal undoes it.
            if (_operational is null)
            {
                await ArmFailSafeAsync(0);
            }
            else
            {
                await _operational.SendAsync(RemoveFabric(_fabricIndex));
            }
        }
        catch (KilnException error)
        {
            pase.Loop.Logger.LogDebug("The device did not confirm the roll-back: {Reason}", error.Message);
        }
    }
}
