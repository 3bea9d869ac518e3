namespace Kiln.Ota;

/// <summary>Images that are no longer offered, by content, whether they come from the catalog or from a folder.</summary>
internal static class Withdrawals
{
    public static Dictionary<string, string> All(Ledger ledger) =>
        ledger
            .Query("SELECT sha256, reason FROM withdrawals", row => (row.GetString(0), row.GetString(1)))
            .ToDictionary();

    /// <param name="reason">Null offers the image again.</param>
    public static void Set(Ledger ledger, string sha256, string? reason) =>
        _ = reason is null
            ? ledger.Execute("DELETE FROM withdrawals WHERE sha256 = ?1", sha256)
            : ledger.Execute("INSERT OR REPLACE INTO withdrawals VALUES (?1, ?2)", sha256, reason);
}
