using Kiln.Matter;

namespace Kiln.Ota;

internal sealed record StoredOffer(
    byte[] Token,
    string Designator,
    string Sha256,
    uint Version,
    string? Mesh,
    TimeSpan Age
);

/// <summary>Each device's latest offer, stored so that a token is still known after a restart.</summary>
internal sealed class OfferBook(Ledger ledger)
{
    /// <summary>A download must begin within this.</summary>
    public static readonly TimeSpan DownloadLife = TimeSpan.FromMinutes(15);

    /// <summary>A token lasts longer, since a device may put off applying for a day.</summary>
    public static readonly TimeSpan TokenLife = TimeSpan.FromHours(48);

    public StoredOffer? Find(PeerId device) =>
        ledger
            .Query(
                "SELECT token, designator, sha256, version, mesh, made FROM offers WHERE fabric = ?1 AND node = ?2",
                row => new StoredOffer(
                    (byte[])row[0],
                    row.GetString(1),
                    row.GetString(2),
                    (uint)row.GetInt64(3),
                    row[4] as string,
                    TimeSpan.FromMilliseconds(ledger.Now - row.GetInt64(5))
                ),
                device.Fabric,
                device.Node
            )
            .Find(offer => offer.Age <= TokenLife);

    public void Put(PeerId device, StoredOffer offer) =>
        ledger.Execute(
            "INSERT OR REPLACE INTO offers VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8)",
            device.Fabric,
            device.Node,
            offer.Token,
            offer.Designator,
            offer.Sha256,
            offer.Version,
            offer.Mesh,
            ledger.Now
        );

    public void Remove(PeerId device) =>
        ledger.Execute("DELETE FROM offers WHERE fabric = ?1 AND node = ?2", device.Fabric, device.Node);
}
