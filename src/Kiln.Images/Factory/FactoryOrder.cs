using System.Text.Json.Nodes;
using Kiln.Matter.Commissioning;

namespace Kiln.Images;

/// <summary>Whose firmware reads a factory data partition.</summary>
public enum FactoryFormat
{
    Nordic,

    /// <summary>Also holds the Certification Declaration and the passcode.</summary>
    Telink,
}

/// <summary>A batch of units to make factory data for.</summary>
/// <param name="Address">Where the partition begins, as the HEX file should have it.</param>
/// <param name="Size">The partition's size.</param>
public sealed record FactoryOrder(
    FactoryFormat Format,
    uint Address,
    int Size,
    ushort VendorId,
    ushort ProductId,
    string VendorName,
    string ProductName
)
{
    public const int MaxCount = 100_000;

    public int Count { get; init; } = 1;

    /// <summary>The first unit's. Its last digits count up through the batch. Without it, each is random.</summary>
    public string? SerialNumber { get; init; }

    /// <summary>For one unit only. Without it, each unit's is random.</summary>
    public uint? Passcode { get; init; }

    /// <summary>The first unit's, counting up and round. Without it, they are random and as far as possible distinct.</summary>
    public ushort? Discriminator { get; init; }

    /// <summary>Stores the passcode itself, so that the firmware can print its pairing code.</summary>
    public bool IncludePasscode { get; init; }

    public int Iterations { get; init; } = 1000;

    /// <summary>Without it, each unit's is random.</summary>
    public byte[]? Salt { get; init; }

    public DiscoveryMethods Discovery { get; init; } = DiscoveryMethods.BluetoothLE;

    public DateOnly Date { get; init; } = DateOnly.FromDateTime(DateTime.Now);

    public ushort HardwareVersion { get; init; }

    /// <summary>Without it, the number.</summary>
    public string? HardwareVersionText { get; init; }

    public string? ProductLabel { get; init; }

    public string? ProductUrl { get; init; }

    public string? PartNumber { get; init; }

    /// <summary>For one unit only. Without it, each unit's is random.</summary>
    public byte[]? RotatingId { get; init; }

    /// <summary>The key of test event triggers.</summary>
    public byte[]? EnableKey { get; init; }

    public byte? Finish { get; init; }

    public byte? Color { get; init; }

    public JsonObject? User { get; init; }

    public AttestationFiles Attestation { get; init; } = new();
}

/// <summary>Paths of PEM or DER files. With none, Kiln mints development credentials.</summary>
public sealed record AttestationFiles
{
    public string? Intermediate { get; init; }

    /// <summary>With this, Kiln issues each unit's certificate.</summary>
    public string? IntermediateKey { get; init; }

    /// <summary>A certificate that was issued elsewhere. <c>{sn}</c> stands for the unit's serial number.</summary>
    public string? Certificate { get; init; }

    /// <summary>Its key, with <c>{sn}</c> likewise.</summary>
    public string? Key { get; init; }

    public string? Declaration { get; init; }

    /// <summary>Gives the password of the encrypted key at a path.</summary>
    public Func<string, string?>? Password { get; init; }
}
