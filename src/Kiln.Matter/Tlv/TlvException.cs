using Kiln.Core;

namespace Kiln.Matter.Tlv;

/// <summary>TLV that is malformed, or that lacks the shape its reader needs.</summary>
/// <param name="outOfRange">The element has the right type, but a value or length beyond what the field allows.</param>
public sealed class TlvException(string message, bool outOfRange = false) : DamagedDataException(message)
{
    public bool OutOfRange { get; } = outOfRange;
}
