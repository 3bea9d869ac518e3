using System.Security.Cryptography;
using Kiln.Core;
using Kiln.Matter.Messages;
using Kiln.Matter.Storage;
using Kiln.Matter.Tlv;
using Microsoft.Extensions.Logging;

namespace Kiln.Matter.Security;

/// <summary>Gives a session to any node of one of our fabrics, by a full handshake or by resuming an earlier one.</summary>
internal sealed class CaseResponder(SessionTable sessions, FabricTable fabrics)
{
    public const int MaxOpenHandshakes = 64;

    private readonly ResumptionCache _resumptions = new();
    private int _open;

    public async Task ServeAsync(Exchange exchange, Message sigma1)
    {
        if (_open == MaxOpenHandshakes)
        {
            exchange.TurnAway(StatusReport.Busy);
            return;
        }

        _open++;
        try
        {
            await Handshake.RefusingBadInputAsync(exchange, () => BeginAsync(exchange, sigma1));
        }
        finally
        {
            _open--;
        }
    }

    private Task BeginAsync(Exchange exchange, Message sigma1)
    {
        var fields = sigma1.Tlv;
        var request = new Request(
            exchange,
            fields[1].AsBytes(Handshake.RandomLength, Handshake.RandomLength),
            sessions.NextSessionId(),
            Handshake.PeerSessionId(fields[2])
        );
        exchange.Session.Peer = SessionParameters.Parse(fields.Find(5));
        return FindResumption(request.Random, fields.Find(6)?.AsBytes(), fields.Find(7)?.AsBytes()) is { } earlier
            ? ResumeAsync(request, earlier)
            : ShakeAsync(request, sigma1);
    }

    private Resumption? FindResumption(byte[] random, byte[]? id, byte[]? proof)
    {
        if (id is null || proof is null)
        {
            return id == proof ? null : throw new DamagedDataException("Sigma1 has only half of a resumption.");
        }

        return
            _resumptions.Find(id) is { } earlier
            && IsCurrent(earlier)
            && CryptographicOperations.FixedTimeEquals(
                proof,
                Sigma.ResumptionProof(earlier.Secret, random, id, fromInitiator: true)
            )
            ? earlier
            : null;
    }

    private async Task ResumeAsync(Request request, Resumption earlier)
    {
        var next = earlier with { Id = RandomNumberGenerator.GetBytes(Sigma.ResumptionIdLength) };
        request.Exchange.Send(
            Handshake.Sigma2Resume,
            TlvWriter.Encode(writer =>
                writer
                    .Bytes(1, next.Id)
                    .Bytes(2, Sigma.ResumptionProof(earlier.Secret, request.Random, next.Id, fromInitiator: false))
                    .UInt(3, request.LocalId)
                    .Structure(4, SessionParameters.Default.Write)
            )
        );

        await request.Exchange.ExpectEstablishedAsync();
        Establish(request, next, SessionKeys.Derive(earlier.Secret, [.. request.Random, .. earlier.Id], resumed: true));
        request.Exchange.Session.Loop.Logger.LogDebug("Node {Node} resumed a session.", next.Peer.NodeId);
    }

    private async Task ShakeAsync(Request request, Message sigma1)
    {
        var exchange = request.Exchange;
        if (FindDestination(request.Random, sigma1.Tlv[3].AsBytes()) is not var (fabric, protectionKey))
        {
            exchange.TurnAway(StatusReport.NoSharedTrustRoots);
            return;
        }

        var ephemeral = P256KeyPair.Generate();
        var sigma = new Sigma(fabric.Credentials, protectionKey, ephemeral, sigma1.Tlv[4].AsBytes());
        var random = RandomNumberGenerator.GetBytes(Handshake.RandomLength);
        var resumptionId = RandomNumberGenerator.GetBytes(Sigma.ResumptionIdLength);
        var sigma2 = TlvWriter.Encode(writer =>
            writer
                .Bytes(1, random)
                .UInt(2, request.LocalId)
                .Bytes(3, ephemeral.PublicKey)
                .Bytes(4, sigma.Prove(sigma.Sigma2Seal(random, ephemeral.PublicKey, sigma1.Payload.Span), resumptionId))
                .Structure(5, SessionParameters.Default.Write)
        );
        exchange.Send(Handshake.Sigma2, sigma2);

        var sigma3 = await exchange.NextAsync(Handshake.Sigma3);
        byte[] transcript = [.. sigma1.Payload.Span, .. sigma2];
        var (peer, _) = sigma.Check(
            sigma.Sigma3Seal(transcript),
            sigma3.Tlv[1].AsBytes(),
            exchange.Session.Loop.Time.GetUtcNow()
        );
        var subject = new Subject(AuthMode.Case, fabric.Index, peer.NodeId, peer.Tags);
        Establish(
            request,
            new(resumptionId, sigma.Secret, subject, fabric.Credentials),
            sigma.Keys([.. transcript, .. sigma3.Payload.Span])
        );
        exchange.Send(StatusReport.SessionEstablished);
        exchange.Session.Loop.Logger.LogDebug(
            "Node {Node} opened a session from {Address}.",
            peer.NodeId,
            exchange.Session.Address
        );
    }

    private (Fabric Fabric, byte[] ProtectionKey)? FindDestination(byte[] random, byte[] destination)
    {
        foreach (var fabric in fabrics.All)
        {
            var own = fabric.Credentials;
            foreach (var key in fabric.ProtectionKeys())
            {
                var candidate = FabricCredentials.DestinationId(
                    key,
                    random,
                    own.RootPublicKey,
                    own.Identity.FabricId,
                    own.Identity.NodeId
                );
                if (CryptographicOperations.FixedTimeEquals(candidate, destination))
                {
                    return (fabric, key);
                }
            }
        }

        return null;
    }

    private bool IsCurrent(Resumption record) =>
        fabrics.Find(record.Peer.FabricIndex)?.Credentials == record.Credentials;

    private void Establish(Request request, Resumption record, SessionKeys keys)
    {
        if (!IsCurrent(record))
        {
            throw new DamagedDataException("The fabric changed during the handshake.");
        }

        sessions.AddSecure(
            request.Exchange.Session,
            new(request.LocalId, request.PeerId, keys, false, record.Credentials.Identity.NodeId, record.Peer)
        );
        _resumptions.Add(record);
    }

    private sealed record Request(Exchange Exchange, byte[] Random, ushort LocalId, ushort PeerId);
}
