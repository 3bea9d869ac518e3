using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Kiln.Core;
using Kiln.Matter.Commissioning;
using Kiln.Matter.Security;
using Kiln.Matter.Tlv;
using Microsoft.Extensions.Logging;
using static Kiln.Matter.Requests.OperationalCredentials;

namespace Kiln.Matter.Controller;

/// <summary>Checks what a device is, and gives it a certificate of Kiln's fabric.</summary>
internal sealed class Enrolment(PairingSession session, ControllerStore store)
{
    /// <summary>Also returns the key with which the device signs, unless it is unverified.</summary>
    public async Task<(Trust, byte[]?)> AttestAsync(
        PairedDevice claims,
        AttestationVerifier verifier,
        bool acceptUnverified
    )
    {
        var nonce = RandomNumberGenerator.GetBytes(32);
        var certificate = (await session.AskAsync(CertificateChainRequest(CertificateType.Device)))[0].AsBytes();
        var intermediate = (await session.AskAsync(CertificateChainRequest(CertificateType.Intermediate)))[0].AsBytes();
        var answer = await session.AskAsync(AttestationRequest(nonce));
        try
        {
            var trust = verifier.Verify(
                new(
                    certificate,
                    intermediate,
                    answer[0].AsBytes(),
                    answer[1].AsBytes(),
                    nonce,
                    session.Pase.AttestationChallenge,
                    claims.VendorId,
                    claims.ProductId
                )
            );
            return (trust, new AttestationCertificate(certificate, "").PublicKey);
        }
        catch (DamagedDataException error) when (acceptUnverified)
        {
            session.Loop.Logger.LogWarning("The device's attestation failed: {Reason}", error.Message);
            return (Trust.Unverified, null);
        }
        catch (DamagedDataException error)
        {
            throw new KilnException($"{error.Message} To pair it all the same, pass --allow-unverified", error);
        }
    }

    public async Task<(ulong NodeId, byte FabricIndex)> InstallAsync(byte[]? attestationKey)
    {
        var publicKey = await RequestKeyAsync(attestationKey);
        // Taken for good, so that two processes never give out the same id.
        var state = store.Change(before => before with { LastNodeId = before.LastNodeId + 1 });
        await session.AskAsync(AddTrustedRootCertificate(state.Authority.Certificate));
        var added = await session.AskAsync(
            AddNoc(
                state.Authority.Issue(state.LastNodeId, publicKey),
                state.ProtectionKey,
                state.Own.Identity.NodeId,
                TestAttestation.VendorId
            )
        );
        return (CertificateStatus)added[0].AsByte() switch
        {
            CertificateStatus.Ok => (state.LastNodeId, added[1].AsByte()),
            CertificateStatus.TableFull => throw new KilnException(
                "the device answered that it has no room for another fabric. Remove it from one"
            ),
            var status => throw new KilnException($"the device answered {status}"),
        };
    }

    private async Task<byte[]> RequestKeyAsync(byte[]? attestationKey)
    {
        var nonce = RandomNumberGenerator.GetBytes(32);
        var answer = await session.AskAsync(CsrRequest(nonce));
        var elements = TlvElement.Parse(answer[0].AsBytes());
        if (
            !elements[2].AsBytes().SequenceEqual(nonce)
            || (
                attestationKey is not null
                && !P256.Verify(
                    attestationKey,
                    [.. elements.Encoded.Span, .. session.Pase.AttestationChallenge],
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
}
