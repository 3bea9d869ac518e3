using Kiln.Matter.Security;

namespace Kiln.Matter.Requests;

internal static class AdministratorCommissioning
{
    private const uint Id = ClusterIds.AdministratorCommissioning;

    /// <summary>The cluster's status for a window that is open already.</summary>
    public const byte Busy = 2;

    public static Request OpenCommissioningWindow(TimeSpan duration, PasscodeVerifier verifier, ushort discriminator) =>
        new(new(0, Id, 0), fields =>
            fields
                .UInt(0, (ulong)duration.TotalSeconds)
                .Bytes(1, verifier.Verifier)
                .UInt(2, discriminator)
                .UInt(3, (uint)verifier.Iterations)
                .Bytes(4, verifier.Salt)
        );
}
