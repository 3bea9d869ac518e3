using Kiln.Core;
using static Kiln.Matter.Security.CertificateExtensions;
using static Kiln.Matter.Security.DistinguishedName;

namespace Kiln.Matter.Security;

/// <summary>What a valid chain of operational certificates says about a node.</summary>
internal sealed record NodeIdentity(ulong FabricId, ulong NodeId, IReadOnlyList<uint> Tags, byte[] PublicKey);

/// <summary>Checks operational certificates. Each failure is a <see cref="DamagedDataException"/> with the reason.</summary>
internal static class CertificateChain
{
    private const int MaxTags = 3;

    // A certificate is often used seconds after it was issued, by a machine with another clock or time zone.
    private static readonly TimeSpan ClockTolerance = TimeSpan.FromDays(1);

    public static void CheckRoot(byte[] encoded)
    {
        var root = new MatterCertificate(encoded);
        CheckAuthority(root, RootIdTag);
        Require(root.IsIssuedBy(root), "the root certificate is not signed by its own key");
    }

    /// <param name="root">A root that has passed <see cref="CheckRoot"/>.</param>
    public static NodeIdentity Verify(byte[] root, byte[]? intermediate, byte[] node, DateTimeOffset now)
    {
        MatterCertificate[] chain = intermediate is null
            ? [new(root), new(node)]
            : [new(root), new(intermediate), new(node)];
        var identity = IdentityOf(chain[^1]);
        if (intermediate is not null)
        {
            CheckAuthority(chain[1], IntermediateIdTag);
            Require(chain[0].Extensions.MaxPathLength != 0, "the root allows no intermediate certificate");
        }

        foreach (var certificate in chain)
        {
            Require(
                now + ClockTolerance >= certificate.NotBefore,
                $"a certificate is valid only from {certificate.NotBefore:u}"
            );
            Require(now <= certificate.NotAfter, $"a certificate expired at {certificate.NotAfter:u}");
            Require(
                (certificate.Subject.Single(FabricIdTag) ?? identity.FabricId) == identity.FabricId,
                "the fabric ids differ"
            );
        }

        Require(
            chain.Zip(chain[1..]).All(link => link.Second.IsIssuedBy(link.First)),
            "a certificate is not signed by its issuer"
        );
        return identity;
    }

    public static NodeIdentity IdentityOf(MatterCertificate node)
    {
        var (name, extensions) = (node.Subject, node.Extensions);
        var (fabricId, nodeId) = (name.Single(FabricIdTag) ?? 0, name.Single(NodeIdTag) ?? 0);
        var tags = name.All(AuthenticatedTagTag).Select(tag => (uint)tag).ToList();
        Require(
            fabricId != 0 && NodeIds.IsOperational(nodeId),
            "the node certificate lacks a valid node id or fabric id"
        );
        Require(
            !extensions.IsAuthority
                && (name.Single(RootIdTag) ?? name.Single(IntermediateIdTag)) is null
                && extensions.Usage.HasFlag(Usages.DigitalSignature)
                && extensions.AuthenticatesClientAndServer,
            "the node certificate is not meant for a node"
        );
        Require(
            tags.Count <= MaxTags
                && tags.All(tag => (ushort)tag != 0)
                && tags.DistinctBy(tag => tag >> 16).Count() == tags.Count,
            "the node certificate's authenticated tags are not valid"
        );
        return new(fabricId, nodeId, tags, node.PublicKey);
    }

    private static void CheckAuthority(MatterCertificate certificate, int idTag) =>
        Require(
            certificate.Extensions.IsAuthority
                && certificate.Extensions.Usage.HasFlag(Usages.CertificateSigning)
                && certificate.Subject.Single(idTag) is not null
                && certificate.Subject.Single(NodeIdTag) is null,
            "an issuer's certificate is not meant for signing certificates"
        );

    private static void Require(bool holds, string otherwise)
    {
        if (!holds)
        {
            throw new DamagedDataException(otherwise);
        }
    }
}
