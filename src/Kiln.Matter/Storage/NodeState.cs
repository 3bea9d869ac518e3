using System.Security.Cryptography;
using Kiln.Matter.Commissioning;

namespace Kiln.Matter.Storage;

/// <summary>What a node remembers across restarts. The property names, here and below, are the stored format.</summary>
internal sealed record NodeState(
    int Format,
    string UniqueId,
    string HostName,
    uint BootCount,
    string NodeLabel,
    string Location,
    byte RegulatoryConfig,
    byte LastFabricIndex,
    AttestationCredentials Attestation,
    IReadOnlyList<Fabric> Fabrics
)
{
    public const int CurrentFormat = 1;

    /// <summary>What the node's application keeps, by name.</summary>
    public IReadOnlyDictionary<string, byte[]> Values
    {
        get => field ?? new Dictionary<string, byte[]>();
        init;
    }

    /// <param name="attestation">Minted unless given.</param>
    public static NodeState New(ProductInfo product, AttestationCredentials? attestation = null) =>
        new(
            CurrentFormat,
            UniqueId: RandomNumberGenerator.GetHexString(32),
            // Not the MAC address, which another Matter node on this machine may be using as its name.
            HostName: RandomNumberGenerator.GetHexString(16),
            BootCount: 0,
            NodeLabel: "",
            Location: "XX",
            RegulatoryConfig: 0,
            LastFabricIndex: 0,
            attestation ?? TestAttestation.Mint(product.VendorId, product.ProductId, product.DeviceType),
            Fabrics: []
        );
}
