namespace Kiln.Ota;

/// <summary>The record of one published image.</summary>
/// <param name="Board">Null for an image that came without its release.</param>
/// <param name="Withdrawal">Why it is no longer offered; null if it is.</param>
public sealed record CatalogEntry(
    string Sha256,
    ushort VendorId,
    ushort ProductId,
    uint SoftwareVersion,
    string SoftwareVersionString,
    string? Board,
    long Size,
    DateTimeOffset Added,
    string? Withdrawal
);
