using Kiln.Core;
using Kiln.Matter.Tlv;

namespace Kiln.Matter.Interaction;

/// <summary>The interaction model's status codes.</summary>
public enum StatusCode : byte
{
    Success = 0x00,
    Failure = 0x01,
    InvalidSubscription = 0x7D,
    UnsupportedAccess = 0x7E,
    UnsupportedEndpoint = 0x7F,
    InvalidAction = 0x80,
    UnsupportedCommand = 0x81,
    InvalidCommand = 0x85,
    UnsupportedAttribute = 0x86,
    ConstraintError = 0x87,
    UnsupportedWrite = 0x88,
    ResourceExhausted = 0x89,
    NotFound = 0x8B,
    InvalidDataType = 0x8D,
    DataVersionMismatch = 0x92,
    Timeout = 0x94,
    Busy = 0x9C,
    UnsupportedCluster = 0xC3,
    NeedsTimedInteraction = 0xC6,
    UnsupportedEvent = 0xC7,
    PathsExhausted = 0xC8,
    TimedRequestMismatch = 0xC9,
    FailSafeRequired = 0xCA,
    InvalidInState = 0xCB,
}

/// <summary>The outcome for one path.</summary>
public readonly record struct Status(StatusCode Code, byte? ClusterCode = null)
{
    public static implicit operator Status(StatusCode code) => new(code);

    internal static Status Parse(TlvElement status) => new((StatusCode)status[0].AsByte(), status.Find(1)?.AsByte());

    internal void Write(TlvWriter writer) => writer.UInt(0, (byte)Code).OptionalUInt(1, ClusterCode);

    public override string ToString() => ClusterCode is { } code ? $"{Code} (cluster status {code})" : Code.ToString();
}

/// <summary>Refuses a request, or one path of it, with a status.</summary>
internal sealed class StatusException(Status status) : KilnException($"status {status}")
{
    public Status Status => status;

    public static void ThrowUnless(bool holds, Status otherwise)
    {
        if (!holds)
        {
            throw new StatusException(otherwise);
        }
    }
}
