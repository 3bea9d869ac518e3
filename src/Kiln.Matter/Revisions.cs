namespace Kiln.Matter;

/// <summary>What this stack tells its peers that it speaks: Matter 1.3.</summary>
internal static class Revisions
{
    public const uint Specification = 0x01030000;
    public const ushort DataModel = 17;
    public const byte InteractionModel = 11;
    public const ushort MaxPathsPerInvoke = 1;
}
