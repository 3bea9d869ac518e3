using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text.Json.Serialization;
using Kiln.Core;

namespace Kiln.Matter.Security;

/// <summary>A node's certificates and key on one fabric, and the identifiers that follow from them.</summary>
internal sealed class FabricCredentials
{
    private readonly byte[] _compressedId;

    public FabricCredentials(byte[] root, byte[]? intermediate, byte[] certificate, byte[] privateKey)
    {
        (Root, Intermediate, Certificate, PrivateKey) = (root, intermediate, certificate, privateKey);
        RootPublicKey = new MatterCertificate(root).PublicKey;
        Identity = CertificateChain.IdentityOf(new MatterCertificate(certificate));
        _compressedId = Compress(RootPublicKey, Identity.FabricId);
    }

    public byte[] Root { get; }

    public byte[]? Intermediate { get; }

    public byte[] Certificate { get; }

    public byte[] PrivateKey { get; }

    [JsonIgnore]
    public byte[] RootPublicKey { get; }

    [JsonIgnore]
    public NodeIdentity Identity { get; }

    /// <summary>Names the fabric among all others, as the fabric id does only under one root.</summary>
    [JsonIgnore]
    public ulong CompressedId => BinaryPrimitives.ReadUInt64BigEndian(_compressedId);

    public static byte[] Compress(byte[] rootPublicKey, ulong fabricId)
    {
        Span<byte> salt = stackalloc byte[8];
        BinaryPrimitives.WriteUInt64BigEndian(salt, fabricId);
        return KeyDerivation.Derive(rootPublicKey.AsSpan(1), salt, "CompressedFabric"u8, 8);
    }

    /// <summary>How an initiator names the node that it wants, without showing either to onlookers.</summary>
    public static byte[] DestinationId(
        byte[] protectionKey,
        byte[] random,
        byte[] rootPublicKey,
        ulong fabricId,
        ulong nodeId
    )
    {
        var message = new BufferWriter();
        message.WriteBytes([.. random, .. rootPublicKey]);
        message.WriteUInt64(fabricId);
        message.WriteUInt64(nodeId);
        return HMACSHA256.HashData(protectionKey, message.Written);
    }

    public byte[] OperationalKey(byte[] epochKey) => KeyDerivation.Derive(epochKey, _compressedId, "GroupKey v1.0"u8);

    public byte[] Sign(byte[] message) => new P256KeyPair(PrivateKey, Identity.PublicKey).Sign(message);
}
