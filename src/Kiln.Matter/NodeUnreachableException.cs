using Kiln.Core;

namespace Kiln.Matter;

/// <summary>Why a node could not be reached.</summary>
public enum Unreachable
{
    /// <summary>It does not answer multicast DNS.</summary>
    NotFound,

    /// <summary>This machine has no route to any of its addresses.</summary>
    NoRoute,

    /// <summary>It is advertised, but does not answer at its addresses.</summary>
    Silent,

    /// <summary>It answers, but not as a node of this fabric.</summary>
    Refused,
}

/// <summary>No session with a node could be made.</summary>
public sealed class NodeUnreachableException(Unreachable reason, string message, Exception? cause = null)
    : KilnException(message, cause)
{
    public Unreachable Reason { get; } = reason;
}
