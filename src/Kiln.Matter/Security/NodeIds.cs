using System.Security.Cryptography;

namespace Kiln.Matter.Security;

/// <summary>The ranges of the 64-bit space of node ids.</summary>
internal static class NodeIds
{
    private const ulong TagPrefix = 0xFFFF_FFFD;

    public static bool IsOperational(ulong id) => id is >= 1 and <= 0xFFFF_FFEF_FFFF_FFFF;

    /// <summary>A CASE authenticated tag: an identifier in the high 16 bits, and a version that is not 0 in the low.</summary>
    public static uint? AsTag(ulong id) => id >> 32 == TagPrefix && (ushort)id != 0 ? (uint)id : null;

    public static ulong RandomOperational() => (BitConverter.ToUInt64(RandomNumberGenerator.GetBytes(8)) >> 1) + 1;

    public static bool IsCaseSubject(ulong id) => IsOperational(id) || AsTag(id) is not null;
}
