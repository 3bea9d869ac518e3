using Kiln.Matter.Commissioning;

namespace Kiln.Matter.Controller;

/// <summary>A paired device, and how far its attestation was trusted.</summary>
/// <param name="Trust">Null where the device was on the fabric already, and nothing was done.</param>
public sealed record Pairing(PairedDevice Device, Trust? Trust)
{
    internal string Summary =>
        $"{Device.ProductName} by {Device.VendorName} is {(Trust is null ? "already " : "")}paired as node {Device.NodeId}.";

    /// <summary>What its user should know of the attestation; null if nothing.</summary>
    internal string? Notice =>
        Trust == Commissioning.Trust.Development
            ? "The device has test credentials, which anybody can make. They do not prove what it is."
            : null;
}
