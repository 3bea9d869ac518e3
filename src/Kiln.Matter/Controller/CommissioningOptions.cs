using Kiln.Bluetooth;
using Kiln.Core;
using Kiln.Matter.Commissioning;
using Kiln.Matter.Networks;

namespace Kiln.Matter.Controller;

/// <summary>What a device may need to be told when it is paired.</summary>
public sealed record CommissioningOptions
{
    /// <summary>Whose devices to trust. Default: those with test credentials.</summary>
    public AttestationPolicy? Attestation { get; init; }

    /// <summary>A device that is found over Bluetooth joins the one of its kind. Several of that kind are an error.</summary>
    public IReadOnlyList<NetworkCredentials> Networks { get; init; } = [];

    /// <summary>Where the device's radio works, in two letters of ISO 3166. Default: the device keeps its own.</summary>
    public string? Country
    {
        get;
        init =>
            field =
                value is null || (value.Length == 2 && value.All(char.IsAsciiLetter))
                    ? value?.ToUpperInvariant()
                    : throw new InputException($"'{value}' is not a country's two letters, such as DE or US.");
    }

    /// <summary>Accepts the terms and conditions of a device's maker, where the device demands that.</summary>
    public bool AcceptTerms { get; init; }

    /// <summary>
    /// The Bluetooth adapter, as hci0, 0, its address or <c>virtual</c>. One that is named here must work. Default:
    /// <c>KILN_BLUETOOTH_ADAPTER</c>, else the first that is on, else none.
    /// </summary>
    public string? Adapter { get; init; }

    /// <summary>Stands in for this computer's Bluetooth.</summary>
    internal MemoryAir? Air { get; init; }
}
