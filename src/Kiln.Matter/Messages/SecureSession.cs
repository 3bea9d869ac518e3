using System.Buffers.Binary;
using Kiln.Core;
using Kiln.Matter.Runtime;
using Kiln.Matter.Security;
using Kiln.Matter.Transport;

namespace Kiln.Matter.Messages;

/// <summary>What a handshake agrees on.</summary>
internal sealed record SessionAgreement(
    ushort LocalId,
    ushort PeerId,
    SessionKeys Keys,
    bool IsInitiator,
    ulong LocalNodeId,
    Subject Peer
);

/// <summary>An encrypted unicast session, from PASE or CASE.</summary>
internal sealed class SecureSession : Session
{
    private readonly SessionAgreement _agreement;
    private readonly MessageCipher _outgoing;
    private readonly MessageCipher _incoming;

    public SecureSession(EventLoop loop, PeerAddress address, SessionAgreement agreement)
        : base(loop, address, encrypted: true)
    {
        _agreement = agreement;
        Subject = agreement.Peer;
        _outgoing = new MessageCipher(
            agreement.IsInitiator ? agreement.Keys.FromInitiator : agreement.Keys.FromResponder
        );
        _incoming = new MessageCipher(
            agreement.IsInitiator ? agreement.Keys.FromResponder : agreement.Keys.FromInitiator
        );
    }

    /// <summary>Who the peer is. A PASE session gains a fabric when its commissioner adds one.</summary>
    public Subject Subject { get; set; }

    public ulong LocalNodeId => _agreement.LocalNodeId;

    public byte[] AttestationChallenge => _agreement.Keys.AttestationChallenge;

    /// <summary>Returns what follows the message header, or null if the datagram is not authentic.</summary>
    public byte[]? Decrypt(MessageHeader header, ReadOnlySpan<byte> datagram, int headerLength) =>
        _incoming.Decrypt(
            Nonce(stackalloc byte[MessageCipher.NonceLength], header, Subject.NodeId),
            datagram[headerLength..],
            datagram[..headerLength]
        );

    /// <summary>Tells the peer, so that it does not spend its retries on a session that is gone.</summary>
    public void Close()
    {
        if (!IsRetired)
        {
            using var exchange = OpenExchange();
            exchange.Send(MessageType.StatusReport, StatusReport.CloseSession.Encode(), reliable: false);
        }

        Abort();
    }

    protected override MessageHeader HeaderFor(uint counter) => new(_agreement.PeerId, counter);

    protected override void Protect(MessageHeader header, BufferWriter message, int headerLength)
    {
        message.Reserve(MessageCipher.TagLength);
        _outgoing.EncryptInPlace(
            Nonce(stackalloc byte[MessageCipher.NonceLength], header, LocalNodeId),
            message.Written[headerLength..],
            message.Written[..headerLength]
        );
    }

    private static Span<byte> Nonce(Span<byte> nonce, MessageHeader header, ulong sender)
    {
        nonce[0] = header.SecurityFlags;
        BinaryPrimitives.WriteUInt32LittleEndian(nonce[1..], header.Counter);
        BinaryPrimitives.WriteUInt64LittleEndian(nonce[5..], sender);
        return nonce;
    }
}
