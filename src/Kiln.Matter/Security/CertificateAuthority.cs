using System.Security.Cryptography;
using Kiln.Matter.Tlv;

namespace Kiln.Matter.Security;

/// <summary>A fabric's root, which issues its nodes' certificates.</summary>
internal sealed record CertificateAuthority(ulong FabricId, P256KeyPair Key, byte[] Certificate)
{
    private const ulong RootId = 1;

    public static CertificateAuthority Create(ulong fabricId)
    {
        const byte SignsCertificatesAndLists = 0x60;
        var key = P256KeyPair.Generate();
        return new(
            fabricId,
            key,
            Sign(
                key,
                key.PublicKey,
                name => name.UInt(DistinguishedName.RootIdTag, RootId),
                extensions => extensions.StartStructure(1).Boolean(1, true).End().UInt(2, SignsCertificatesAndLists)
            )
        );
    }

    public byte[] Issue(ulong nodeId, byte[] publicKey, params uint[] tags) =>
        Sign(
            Key,
            publicKey,
            name =>
            {
                name.UInt(DistinguishedName.NodeIdTag, nodeId).UInt(DistinguishedName.FabricIdTag, FabricId);
                Array.ForEach(tags, tag => name.UInt(DistinguishedName.AuthenticatedTagTag, tag));
            },
            extensions =>
                extensions
                    .StartStructure(1)
                    .Boolean(1, false)
                    .End()
                    .UInt(2, (uint)CertificateExtensions.Usages.DigitalSignature)
                    .StartArray(3)
                    .UInt(default, 2)
                    .UInt(default, 1)
                    .End()
        );

    /// <summary>Makes a key and a certificate for a node that runs here.</summary>
    public FabricCredentials Enrol(ulong nodeId, params uint[] tags)
    {
        var key = P256KeyPair.Generate();
        return new(Certificate, null, Issue(nodeId, key.PublicKey, tags), key.PrivateKey);
    }

    // A key id only has to be unique. RFC 7093 allows the start of a SHA-256 hash.
    private static byte[] KeyId(byte[] publicKey) => SHA256.HashData(publicKey)[..20];

    // Valid from 2021 and for ever: a device without a clock takes its firmware's build date for the time.
    private static byte[] Sign(
        P256KeyPair issuer,
        byte[] publicKey,
        Action<TlvWriter> subject,
        Action<TlvWriter> extensions
    )
    {
        var notBefore = (uint)(MatterCertificate.Epoch.AddYears(21) - MatterCertificate.Epoch).TotalSeconds;
        byte[] serial = [0x01, .. RandomNumberGenerator.GetBytes(7)];
        byte[] Encode(byte[] signature) =>
            TlvWriter.Encode(writer =>
            {
                writer
                    .Bytes(1, serial)
                    .UInt(2, 1)
                    .StartList(3)
                    .UInt(DistinguishedName.RootIdTag, RootId)
                    .End()
                    .UInt(4, notBefore)
                    .UInt(5, 0);
                subject(writer.StartList(6));
                extensions(writer.End().UInt(7, 1).UInt(8, 1).Bytes(9, publicKey).StartList(10));
                writer.Bytes(4, KeyId(publicKey)).Bytes(5, KeyId(issuer.PublicKey)).End().Bytes(11, signature);
            });

        return Encode(issuer.Sign(new MatterCertificate(Encode(new byte[P256.SignatureLength])).ToBeSigned()));
    }
}
