namespace Kiln.Images;

/// <summary>What a signature covers.</summary>
/// <param name="Payload">An image's header, firmware and protected TLVs.</param>
/// <param name="Pure">Ed25519 signs the payload itself. Otherwise every key type signs the digest.</param>
public sealed record SigningRequest(ReadOnlyMemory<byte> Payload, ImageHash Hash, bool Pure = false)
{
    public ReadOnlyMemory<byte> Payload { get; } = Payload;

    public ImageHash Hash { get; } = Hash;

    public ReadOnlyMemory<byte> Digest { get; } = Hash.Of(Payload.Span);

    /// <summary>The bytes that go into the signature algorithm.</summary>
    public ReadOnlyMemory<byte> Message => Pure ? Payload : Digest;
}
