namespace Kiln.Matter.Security;

internal sealed record SessionKeys(byte[] FromInitiator, byte[] FromResponder, byte[] AttestationChallenge)
{
    public static SessionKeys Derive(ReadOnlySpan<byte> secret, ReadOnlySpan<byte> salt, bool resumed = false)
    {
        var keys = KeyDerivation.Derive(secret, salt, resumed ? "SessionResumptionKeys"u8 : "SessionKeys"u8, 48);
        return new(keys[..16], keys[16..32], keys[32..]);
    }
}
