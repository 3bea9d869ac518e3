using System.Security.Cryptography;
using System.Text.Json.Serialization;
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

    public static NodeState New(ProductInfo product) =>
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
            TestAttestation.Mint(product.VendorId, product.ProductId, product.DeviceType),
            Fabrics: []
        );
}

// Metadata mode, because the generated writer stores a null byte array as an empty one.
[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Metadata,
    WriteIndented = true,
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true
)]
[JsonSerializable(typeof(NodeState))]
internal sealed partial class NodeStateJson : JsonSerializerContext;
