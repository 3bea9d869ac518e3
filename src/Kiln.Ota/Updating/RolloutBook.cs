using Kiln.Core;

namespace Kiln.Ota;

/// <summary>The sizes of a roll-out's waves, the failures that it tolerates, and each device's time.</summary>
/// <param name="Canary">How many devices must have been updated before the first full wave.</param>
/// <param name="MaxFailures">One failure or rollback more than this halts the roll-out.</param>
/// <param name="Timeout">For each device.</param>
public sealed record RolloutPlan(int Canary, int Batch, int MaxFailures, TimeSpan? Timeout = null);

/// <summary>Whether a roll-out goes on, and if not, why.</summary>
public enum RolloutState
{
    Running,
    Paused,

    /// <summary>Too many devices failed, and the images were withdrawn.</summary>
    Halted,
    Cancelled,
    Done,
}

/// <summary>A roll-out as it is stored.</summary>
/// <param name="Images">Their hashes. The roll-out has its own copy of each.</param>
public sealed record RolloutStatus(
    long Id,
    RolloutState State,
    RolloutPlan Plan,
    IReadOnlyList<string> Images,
    IReadOnlyList<ulong> Pending,
    IReadOnlyList<UpdateResult> Results
)
{
    public bool IsOpen => State is RolloutState.Running or RolloutState.Paused;

    public int Failures => Results.Count(result => result.IsFailure);

    internal string Summary =>
        $"The roll-out is {EnumNames.Of(State)}: "
        + string.Join(
            ", ",
            Results
                .CountBy(result => result.Outcome)
                .Select(count => $"{count.Value} {EnumNames.Of(count.Key).Replace('-', ' ')}")
                .Append($"{Pending.Count} not begun")
        )
        + (
            State == RolloutState.Halted
                ? $". Its images are withdrawn. To offer one again: kiln catalog withdraw --undo {Images[0][..12]}"
                : "."
        );

    /// <summary>A roll-out has succeeded if it is done, no device failed, and one at least is on the new version.</summary>
    internal void EnsureSuccess()
    {
        if (State != RolloutState.Done || Failures > 0 || !Results.Any(result => result.IsSuccess))
        {
            throw new KilnException(Summary);
        }
    }
}

/// <summary>The stored roll-outs, of which only the latest can be open. Any process can steer it.</summary>
public sealed class RolloutBook(Ledger ledger)
{
    public RolloutStatus? Latest =>
        ledger.Query("SELECT * FROM rollouts ORDER BY id DESC LIMIT 1", row => new RolloutStatus(
            row.GetInt64(0),
            Enum.Parse<RolloutState>(row.GetString(1)),
            new(
                row.GetInt32(2),
                row.GetInt32(3),
                row.GetInt32(4),
                row.IsDBNull(5) ? null : TimeSpan.FromMilliseconds(row.GetInt64(5))
            ),
            row.GetString(6).Split(' '),
            [],
            []
        ))
            is [var rollout]
            ? WithDevices(rollout)
            : null;

    /// <summary>Stores a roll-out. If the open one is of the same images, that goes on under the new plan instead.</summary>
    public RolloutStatus Begin(RolloutPlan plan, ImageSet images, IEnumerable<ulong> nodes)
    {
        var offered = images
            .All.Where(image => image.Withdrawal is null)
            .OrderBy(image => image.Sha256, StringComparer.Ordinal)
            .ToList();
        if (offered.Count == 0)
        {
            throw new InputException(
                images.All is [var withdrawn, ..]
                    ? $"{withdrawn.Path} is withdrawn ({withdrawn.Withdrawal}). To offer it again: kiln catalog withdraw --undo {withdrawn.Sha256[..12]}"
                    : "There is no image to roll out."
            );
        }

        ledger.Transact(() =>
        {
            var open = Latest is { IsOpen: true } latest ? latest : null;
            if (open?.Images.SequenceEqual(offered.Select(image => image.Sha256)) == false)
            {
                throw new KilnException(
                    "A roll-out of other images is unfinished. Go on with it by 'kiln rollout resume', or end it by 'kiln rollout cancel'."
                );
            }

            offered.ForEach(new ImageStore(ledger.State).Keep);
            ledger.Execute(
                "INSERT OR REPLACE INTO rollouts VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7)",
                open?.Id,
                $"{RolloutState.Running}",
                plan.Canary,
                plan.Batch,
                plan.MaxFailures,
                (long?)plan.Timeout?.TotalMilliseconds,
                string.Join(' ', offered.Select(image => image.Sha256))
            );
            var id = Latest!.Id;
            nodes
                .ToList()
                .ForEach(node =>
                    ledger.Execute("INSERT OR IGNORE INTO rollout_devices (rollout, node) VALUES (?1, ?2)", id, node)
                );
        });
        return Latest!;
    }

    /// <summary>A pause or a cancellation lets the wave that is under way finish.</summary>
    public RolloutStatus Set(RolloutState state)
    {
        var open = Latest is { IsOpen: true } latest ? latest : throw new KilnException("No roll-out is under way.");
        ledger.Execute("UPDATE rollouts SET state = ?2 WHERE id = ?1", open.Id, $"{state}");
        return open with { State = state };
    }

    internal void Record(long id, UpdateResult result) =>
        ledger.Execute(
            "INSERT OR REPLACE INTO rollout_devices VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7)",
            id,
            result.NodeId,
            $"{result.Outcome}",
            $"{result.Stage}",
            result.From,
            result.Version,
            result.Message
        );

    private RolloutStatus WithDevices(RolloutStatus rollout) =>
        rollout with
        {
            Pending = ledger.Query(
                "SELECT node FROM rollout_devices WHERE rollout = ?1 AND outcome IS NULL ORDER BY node",
                row => (ulong)row.GetInt64(0),
                rollout.Id
            ),
            Results = ledger.Query(
                "SELECT * FROM rollout_devices WHERE rollout = ?1 AND outcome IS NOT NULL ORDER BY node",
                row => new UpdateResult(
                    (ulong)row.GetInt64(1),
                    Enum.Parse<UpdateOutcome>(row.GetString(2)),
                    Enum.Parse<UpdateStage>(row.GetString(3)),
                    (uint?)(row[4] as long?),
                    (uint?)(row[5] as long?),
                    row.GetString(6)
                ),
                rollout.Id
            ),
        };
}
