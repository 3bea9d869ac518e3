using Kiln.Matter.Messages;
using Kiln.Matter.Tlv;

namespace Kiln.Matter.Interaction;

internal static class InteractionMessages
{
    public static readonly MessageType StatusResponse = new(Protocol.Interaction, 1);
    public static readonly MessageType ReadRequest = new(Protocol.Interaction, 2);
    public static readonly MessageType SubscribeRequest = new(Protocol.Interaction, 3);
    public static readonly MessageType SubscribeResponse = new(Protocol.Interaction, 4);
    public static readonly MessageType ReportData = new(Protocol.Interaction, 5);
    public static readonly MessageType WriteRequest = new(Protocol.Interaction, 6);
    public static readonly MessageType WriteResponse = new(Protocol.Interaction, 7);
    public static readonly MessageType InvokeRequest = new(Protocol.Interaction, 8);
    public static readonly MessageType InvokeResponse = new(Protocol.Interaction, 9);
    public static readonly MessageType TimedRequest = new(Protocol.Interaction, 10);

    /// <summary>Sends a structure that ends with the revision, as every message of this protocol does.</summary>
    public static void SendFields(this Exchange exchange, MessageType type, Action<TlvWriter> fields) =>
        exchange.Send(
            type,
            TlvWriter.Encode(writer =>
            {
                fields(writer);
                writer.UInt(0xFF, Revisions.InteractionModel);
            })
        );

    public static void SendStatus(this Exchange exchange, StatusCode code) =>
        exchange.SendFields(StatusResponse, writer => writer.UInt(0, (byte)code));

    public static async Task ExpectSuccessAsync(this Exchange exchange)
    {
        var code = (StatusCode)(await exchange.ReceiveAsync()).Expect(StatusResponse).Tlv[0].AsByte();
        if (code != StatusCode.Success)
        {
            throw new ExchangeException($"the peer answered {code}");
        }
    }

    /// <summary>An optional boolean field.</summary>
    public static bool Flag(this TlvElement fields, int tag) => fields.Find(tag)?.AsBoolean() ?? false;

    /// <summary>An optional array field.</summary>
    public static IEnumerable<TlvElement> Items(this TlvElement fields, int tag) =>
        fields.Find(tag)?.OrNull()?.AsArray() ?? [];
}
