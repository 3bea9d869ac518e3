using Kiln.Core;
using Kiln.Matter.Messages;
using Kiln.Matter.Tlv;

namespace Kiln.Matter.Security;

/// <summary>The messages of PASE and CASE, and what the two have in common.</summary>
internal static class Handshake
{
    public const int RandomLength = 32;

    public static readonly MessageType PbkdfRequest = new(Protocol.SecureChannel, 0x20);
    public static readonly MessageType PbkdfResponse = new(Protocol.SecureChannel, 0x21);
    public static readonly MessageType Pake1 = new(Protocol.SecureChannel, 0x22);
    public static readonly MessageType Pake2 = new(Protocol.SecureChannel, 0x23);
    public static readonly MessageType Pake3 = new(Protocol.SecureChannel, 0x24);
    public static readonly MessageType Sigma1 = new(Protocol.SecureChannel, 0x30);
    public static readonly MessageType Sigma2 = new(Protocol.SecureChannel, 0x31);
    public static readonly MessageType Sigma3 = new(Protocol.SecureChannel, 0x32);
    public static readonly MessageType Sigma2Resume = new(Protocol.SecureChannel, 0x33);

    /// <summary>Fixed, because the intervals that a peer states are not authenticated yet.</summary>
    public static readonly TimeSpan StepTimeout = TimeSpan.FromSeconds(30);

    public static async Task<Message> NextAsync(this Exchange exchange, MessageType type) =>
        (await exchange.ReceiveAsync(StepTimeout)).Expect(type);

    public static async Task ExpectEstablishedAsync(this Exchange exchange)
    {
        var verdict = StatusReport.Parse((await exchange.NextAsync(MessageType.StatusReport)).Payload.Span);
        if (verdict != StatusReport.SessionEstablished)
        {
            throw new ExchangeException(verdict);
        }
    }

    public static ushort PeerSessionId(TlvElement field) =>
        field.AsUInt16() is var id and not 0 ? id : throw new DamagedDataException("Session id 0 is reserved.");

    /// <summary>Runs one side's steps, and tells the peer when what it sent was not acceptable.</summary>
    public static async Task RefusingBadInputAsync(Exchange exchange, Func<Task> steps)
    {
        try
        {
            await steps();
        }
        catch (DamagedDataException)
        {
            exchange.TurnAway(StatusReport.InvalidParameter);
            throw;
        }
    }
}
