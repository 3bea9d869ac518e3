using System.Security.Cryptography;
using Kiln.Core;
using Kiln.Matter.Messages;
using Kiln.Matter.Storage;
using Kiln.Matter.Tlv;

namespace Kiln.Matter.Security;

/// <summary>Opens a session to a node of one of our fabrics, resuming the last one if the node still knows it.</summary>
internal sealed class CaseInitiator(SessionTable sessions, ResumptionCache resumptions)
{
    /// <param name="exchange">From <see cref="SessionTable.BeginHandshake"/>.</param>
    public async Task<SecureSession> EstablishAsync(Exchange exchange, Fabric fabric, ulong nodeId)
    {
        var (own, protectionKey) = (fabric.Credentials, fabric.ProtectionKeys().Last());
        var (random, ephemeral, localId) = (
            RandomNumberGenerator.GetBytes(Handshake.RandomLength),
            P256KeyPair.Generate(),
            sessions.NextSessionId()
        );
        var earlier = resumptions.Find(own, nodeId);
        var sigma1 = TlvWriter.Encode(writer =>
        {
            writer
                .Bytes(1, random)
                .UInt(2, localId)
                .Bytes(
                    3,
                    FabricCredentials.DestinationId(
                        protectionKey,
                        random,
                        own.RootPublicKey,
                        own.Identity.FabricId,
                        nodeId
                    )
                )
                .Bytes(4, ephemeral.PublicKey)
                .Structure(5, SessionParameters.Default.Write);
            if (earlier is not null)
            {
                writer
                    .Bytes(6, earlier.Id)
                    .Bytes(7, Sigma.ResumptionProof(earlier.Secret, random, earlier.Id, fromInitiator: true));
            }
        });
        exchange.Send(Handshake.Sigma1, sigma1);

        Agreed? agreed = null;
        await Handshake.RefusingBadInputAsync(exchange, async () =>
        {
            var reply = await exchange.ReceiveAsync(Handshake.StepTimeout);
            agreed =
                earlier is not null && reply.Type == Handshake.Sigma2Resume
                    ? Resume(exchange, reply.Tlv, earlier, random)
                    : await FinishAsync(
                        exchange,
                        new Sigma(own, protectionKey, ephemeral, reply.Expect(Handshake.Sigma2).Tlv[3].AsBytes()),
                        sigma1,
                        reply.Tlv,
                        fabric,
                        nodeId
                    );
        });
        resumptions.Add(agreed!.Record);
        var session = sessions.AddSecure(
            exchange.Session,
            new(localId, agreed.PeerId, agreed.Keys, true, own.Identity.NodeId, agreed.Record.Peer)
        );
        // After a resumption, the peer has no session until our verdict reaches it.
        await exchange.DeliveredAsync();
        return session;
    }

    private static Agreed Resume(Exchange exchange, TlvElement reply, Resumption earlier, byte[] random)
    {
        var next = earlier with { Id = reply[1].AsBytes(Sigma.ResumptionIdLength, Sigma.ResumptionIdLength) };
        if (
            !CryptographicOperations.FixedTimeEquals(
                reply[2].AsBytes(),
                Sigma.ResumptionProof(earlier.Secret, random, next.Id, fromInitiator: false)
            )
        )
        {
            throw new DamagedDataException("the peer does not hold the secret of the session that it resumed");
        }

        var agreed = new Agreed(
            Handshake.PeerSessionId(reply[3]),
            SessionKeys.Derive(earlier.Secret, [.. random, .. earlier.Id], resumed: true),
            next
        );
        exchange.Session.Peer = SessionParameters.Parse(reply.Find(4));
        exchange.Send(StatusReport.SessionEstablished);
        return agreed;
    }

    private static async Task<Agreed> FinishAsync(
        Exchange exchange,
        Sigma sigma,
        byte[] sigma1,
        TlvElement sigma2,
        Fabric fabric,
        ulong nodeId
    )
    {
        var seal = sigma.Sigma2Seal(sigma2[1].AsBytes(), sigma2[3].AsBytes(), sigma1);
        var (peer, resumptionId) = sigma.Check(seal, sigma2[4].AsBytes(), exchange.Session.Loop.Time.GetUtcNow());
        if (peer.NodeId != nodeId || resumptionId is null)
        {
            throw new DamagedDataException("another node answered");
        }

        exchange.Session.Peer = SessionParameters.Parse(sigma2.Find(5));
        byte[] transcript = [.. sigma1, .. sigma2.Encoded.Span];
        var sigma3 = TlvWriter.Encode(writer => writer.Bytes(1, sigma.Prove(sigma.Sigma3Seal(transcript))));
        exchange.Send(Handshake.Sigma3, sigma3);
        await exchange.ExpectEstablishedAsync();
        var subject = new Subject(AuthMode.Case, fabric.Index, nodeId, peer.Tags);
        return new(
            Handshake.PeerSessionId(sigma2[2]),
            sigma.Keys([.. transcript, .. sigma3]),
            new(resumptionId, sigma.Secret, subject, fabric.Credentials)
        );
    }

    private sealed record Agreed(ushort PeerId, SessionKeys Keys, Resumption Record);
}
