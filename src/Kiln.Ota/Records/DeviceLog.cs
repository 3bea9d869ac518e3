using Kiln.Matter;

namespace Kiln.Ota;

/// <summary>Where a device stands.</summary>
/// <param name="Version">The last that it reported.</param>
/// <param name="BytesPerSecond">Of its latest transfer.</param>
public sealed record DeviceStatus(
    PeerId Device,
    string Name,
    uint? Version,
    string Stage,
    long Bytes,
    long Size,
    long BytesPerSecond,
    DateTimeOffset Changed
);

/// <summary>One step in a device's stored history.</summary>
public sealed record TimelineEntry(DateTimeOffset Time, string Stage, string Detail);

/// <summary>Each device's stage and timeline, as every Kiln process on this state has recorded them.</summary>
public sealed class DeviceLog(Ledger ledger)
{
    public const int MaxEntriesPerDevice = 200;

    public IReadOnlyList<DeviceStatus> Devices =>
        ledger.Query("SELECT * FROM devices ORDER BY fabric, node", row => new DeviceStatus(
            new((ulong)row.GetInt64(0), (ulong)row.GetInt64(1)),
            row.GetString(2),
            row.IsDBNull(3) ? null : (uint)row.GetInt64(3),
            row.GetString(4),
            row.GetInt64(5),
            row.GetInt64(6),
            row.GetInt64(7),
            DateTimeOffset.FromUnixTimeMilliseconds(row.GetInt64(8))
        ));

    /// <summary>The oldest first.</summary>
    public IReadOnlyList<TimelineEntry> Timeline(PeerId device) =>
        ledger.Query(
            "SELECT time, stage, detail FROM timeline WHERE fabric = ?1 AND node = ?2 ORDER BY id",
            row => new TimelineEntry(
                DateTimeOffset.FromUnixTimeMilliseconds(row.GetInt64(0)),
                row.GetString(1),
                row.GetString(2)
            ),
            device.Fabric,
            device.Node
        );

    internal void Record(NodeEvent happened)
    {
        if (EntryOf(happened) is not { } entry)
        {
            return;
        }

        var (fabric, node) = entry.Device;
        ledger.Transact(() =>
        {
            ledger.Execute(
                """
                INSERT INTO devices VALUES (?1, ?2, COALESCE(?3, ''), ?4, ?5, COALESCE(?6, 0), COALESCE(?7, 0), COALESCE(?8, 0), ?9)
                ON CONFLICT DO UPDATE SET name = COALESCE(?3, name), version = COALESCE(?4, version), stage = ?5,
                    bytes = COALESCE(?6, bytes), size = COALESCE(?7, size), rate = COALESCE(?8, rate), changed = ?9
                """,
                fabric,
                node,
                entry.Name,
                entry.Version,
                entry.Stage,
                entry.Progress?.Bytes,
                entry.Progress?.Size,
                entry.Progress?.Rate,
                ledger.Now
            );
            if (entry.Detail is not null)
            {
                ledger.Execute(
                    "INSERT INTO timeline VALUES (NULL, ?1, ?2, ?3, ?4, ?5)",
                    fabric,
                    node,
                    ledger.Now,
                    entry.Stage,
                    entry.Detail
                );
                ledger.Execute(
                    """
                    DELETE FROM timeline WHERE fabric = ?1 AND node = ?2
                    AND id <= (SELECT id FROM timeline WHERE fabric = ?1 AND node = ?2 ORDER BY id DESC LIMIT 1 OFFSET ?3)
                    """,
                    fabric,
                    node,
                    MaxEntriesPerDevice
                );
            }
        });
    }

    private static (long, long, long) ProgressOf(ServedImage image, long bytes, TimeSpan elapsed) =>
        (bytes, image.File.Bytes.Length, elapsed > TimeSpan.Zero ? (long)(bytes / elapsed.TotalSeconds) : 0);

    private static Entry? EntryOf(NodeEvent happened) =>
        happened switch
        {
            UpdateBegan began => new(
                began.Device,
                "announced",
                $"{began.Image.Header.SoftwareVersionString} is announced",
                began.Version,
                began.Name,
                (0, 0, 0)
            ),
            CommandRefused refused => new(refused.Peer, "refused", "the access list does not let it ask"),
            NoUpdate none => new(
                none.Query.Requestor,
                "no update",
                string.Join("; ", none.Reasons.DefaultIfEmpty("there is no image")),
                none.Query.SoftwareVersion
            ),
            DeviceQueued queued => new(
                queued.Query.Requestor,
                "waiting",
                $"told to ask again in {queued.Delay.TotalSeconds:0} s, place {queued.Place}",
                queued.Query.SoftwareVersion
            ),
            UpdateOffered offered => new(
                offered.Query.Requestor,
                "offered",
                offered.Image.Header.SoftwareVersionString,
                offered.Query.SoftwareVersion,
                null,
                (0, 0, 0)
            ),
            TransferProgressed going => new(
                going.Device,
                "downloading",
                null,
                Progress: ProgressOf(going.Image, going.Bytes, going.Elapsed)
            ),
            TransferCompleted done => new(
                done.Device,
                "downloaded",
                $"{done.Image.File.Bytes.Length:N0} bytes in {done.Elapsed.TotalSeconds:0.0} s",
                Progress: ProgressOf(done.Image, done.Image.File.Bytes.Length, done.Elapsed)
            ),
            TransferFailed failed => new(failed.Device, "failed", $"after {failed.Bytes:N0} bytes: {failed.Reason}"),
            ApplyRequested asked => new(
                asked.Device,
                asked.Action == Matter.Clusters.ApplyAction.Discontinue ? "stopped" : "applying",
                asked.Reason ?? $"{asked.Action}"
            ),
            UpdateApplied applied => new(
                applied.Device,
                "updated",
                $"it reports version {Versions.Text(applied.Version)}",
                applied.Version
            ),
            UpdateEnded { Result: var result } ended => new(
                ended.Device,
                Core.EnumNames.Of(result.Outcome).Replace('-', ' '),
                result.Message,
                result.Version
            ),
            _ => null,
        };

    /// <param name="Detail">Null for progress, which would flood the timeline.</param>
    private sealed record Entry(
        PeerId Device,
        string Stage,
        string? Detail,
        uint? Version = null,
        string? Name = null,
        (long Bytes, long Size, long Rate)? Progress = null
    );
}
