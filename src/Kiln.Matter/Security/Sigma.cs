using System.Security.Cryptography;
using Kiln.Core;
using Kiln.Matter.Tlv;

namespace Kiln.Matter.Security;

/// <summary>The cryptography of CASE, which is the same for both sides.</summary>
/// <param name="protectionKey">The fabric's operational identity protection key.</param>
internal sealed class Sigma(FabricCredentials own, byte[] protectionKey, P256KeyPair ephemeral, byte[] peerEphemeral)
{
    public const int ResumptionIdLength = 16;

    public byte[] Secret { get; } = ephemeral.Agree(peerEphemeral);

    /// <summary>Proves, in Sigma1 or in Sigma2Resume, that the sender holds an earlier session's secret.</summary>
    public static byte[] ResumptionProof(
        byte[] secret,
        byte[] initiatorRandom,
        byte[] resumptionId,
        bool fromInitiator
    ) =>
        new MessageCipher(
            KeyDerivation.Derive(
                secret,
                [.. initiatorRandom, .. resumptionId],
                fromInitiator ? "Sigma1_Resume"u8 : "Sigma2_Resume"u8
            )
        ).Encrypt(fromInitiator ? "NCASE_SigmaS1"u8 : "NCASE_SigmaS2"u8, []);

    public Seal Sigma2Seal(byte[] responderRandom, byte[] responderEphemeral, ReadOnlySpan<byte> sigma1) =>
        new(
            KeyDerivation.Derive(
                Secret,
                [.. protectionKey, .. responderRandom, .. responderEphemeral, .. SHA256.HashData(sigma1)],
                "Sigma2"u8
            ),
            [.. "NCASE_Sigma2N"u8]
        );

    public Seal Sigma3Seal(ReadOnlySpan<byte> transcript) =>
        new(
            KeyDerivation.Derive(Secret, [.. protectionKey, .. SHA256.HashData(transcript)], "Sigma3"u8),
            [.. "NCASE_Sigma3N"u8]
        );

    public SessionKeys Keys(ReadOnlySpan<byte> transcript) =>
        SessionKeys.Derive(Secret, [.. protectionKey, .. SHA256.HashData(transcript)]);

    /// <summary>Our certificates and our signature over both ephemeral keys, encrypted.</summary>
    public byte[] Prove(Seal seal, byte[]? resumptionId = null)
    {
        var signature = own.Sign(SignedData(own.Certificate, own.Intermediate, ephemeral.PublicKey, peerEphemeral));
        return new MessageCipher(seal.Key).Encrypt(
            seal.Nonce,
            TlvWriter.Encode(writer =>
            {
                WriteCertificates(writer, own.Certificate, own.Intermediate).Bytes(3, signature);
                if (resumptionId is not null)
                {
                    writer.Bytes(4, resumptionId);
                }
            })
        );
    }

    /// <summary>Opens the peer's proof, and throws unless it shows a node of our fabric.</summary>
    public (NodeIdentity Peer, byte[]? ResumptionId) Check(Seal seal, byte[] encrypted, DateTimeOffset now)
    {
        var proof = TlvElement.Parse(
            new MessageCipher(seal.Key).Decrypt(seal.Nonce, encrypted)
                ?? throw new DamagedDataException("The peer's proof does not decrypt.")
        );
        var (certificate, intermediate) = (proof[1].AsBytes(), proof.Find(2)?.AsBytes());
        var peer = CertificateChain.Verify(own.Root, intermediate is [] ? null : intermediate, certificate, now);
        var signed = SignedData(certificate, intermediate, peerEphemeral, ephemeral.PublicKey);
        return peer.FabricId == own.Identity.FabricId && P256.Verify(peer.PublicKey, signed, proof[3].AsBytes())
            ? (peer, proof.Find(4)?.AsBytes(ResumptionIdLength, ResumptionIdLength))
            : throw new DamagedDataException("The peer is of another fabric, or does not hold its certificate's key.");
    }

    private static byte[] SignedData(byte[] certificate, byte[]? intermediate, byte[] senderKey, byte[] receiverKey) =>
        TlvWriter.Encode(writer =>
            WriteCertificates(writer, certificate, intermediate).Bytes(3, senderKey).Bytes(4, receiverKey)
        );

    private static TlvWriter WriteCertificates(TlvWriter writer, byte[] certificate, byte[]? intermediate) =>
        intermediate is null ? writer.Bytes(1, certificate) : writer.Bytes(1, certificate).Bytes(2, intermediate);

    internal sealed record Seal(byte[] Key, byte[] Nonce);
}
