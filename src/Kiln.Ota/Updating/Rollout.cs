using Kiln.Core;
using Kiln.Matter;
using Kiln.Matter.Controller;

namespace Kiln.Ota;

/// <summary>A roll-out has started on these devices.</summary>
public sealed record WaveBegan(IReadOnlyList<ulong> Nodes, bool IsCanary) : NodeEvent;

/// <summary>The roll-out starts no wave until it is resumed.</summary>
public sealed record RolloutPaused : NodeEvent;

/// <summary>Runs the open roll-out in waves. All that it knows is stored, so another process can take over after a crash.</summary>
public sealed class Rollout(
    MatterController controller,
    Ledger ledger,
    ProviderOptions options,
    IProgress<NodeEvent> events
)
{
    private static readonly TimeSpan PausePoll = TimeSpan.FromSeconds(1);

    private readonly RolloutBook _book = new(ledger);

    /// <summary>Returns when the roll-out has ended, or with null at once if another process is running it.</summary>
    public async Task<RolloutStatus?> RunAsync(CancellationToken cancellation = default)
    {
        using var turn = FileLock.TryAcquire(Path.Join(ledger.State.Subfolder("catalog"), "rollout.lock"));
        if (turn is null || _book.Latest is not { } first)
        {
            return null;
        }

        var images = new ImageLibrary(
            () => first.Images.Select(sha256 => new ImageStore(ledger.State).FileOf(sha256, null)),
            ledger,
            null
        );
        await using var updater = new Updater(controller, ledger, images, options, events);
        for (var wasPaused = false; _book.Latest is { IsOpen: true } status;)
        {
            if (status.Failures > status.Plan.MaxFailures || status.Pending.Count == 0)
            {
                End(status, updater.Images);
            }
            else if (status.State == RolloutState.Running)
            {
                await RunWaveAsync(updater, status, cancellation);
            }
            else
            {
                if (!wasPaused)
                {
                    events.Report(new RolloutPaused());
                }

                await Task.Delay(PausePoll, ledger.Time, cancellation);
            }

            wasPaused = status.State == RolloutState.Paused;
        }

        return _book.Latest;
    }

    // A device that needed no update has proved nothing, so the canaries are counted by their successes.
    private async Task RunWaveAsync(Updater updater, RolloutStatus status, CancellationToken cancellation)
    {
        var canariesLeft = status.Plan.Canary - status.Results.Count(result => result.Outcome == UpdateOutcome.Updated);
        var wave = status.Pending.Take(canariesLeft > 0 ? canariesLeft : status.Plan.Batch).ToList();
        var paired = controller.Devices.Select(device => device.NodeId).ToHashSet();
        events.Report(new WaveBegan(wave, canariesLeft > 0));
        updater.Images.Refresh();
        await Task.WhenAll(
            wave.Select(async node =>
            {
                _book.Record(
                    status.Id,
                    paired.Contains(node)
                        ? await updater.UpdateAsync(node, status.Plan.Timeout, cancellation)
                        : new(
                            node,
                            UpdateOutcome.NoImage,
                            UpdateStage.Announce,
                            null,
                            null,
                            $"Node {node} is no longer paired."
                        )
                );
                // At once, so that the rest of this wave is not allowed to apply the image.
                if (_book.Latest is { IsOpen: true } now && now.Failures > now.Plan.MaxFailures)
                {
                    End(now, updater.Images);
                }
            })
        );
    }

    private void End(RolloutStatus status, ImageLibrary images)
    {
        var halts = status.Failures > status.Plan.MaxFailures;
        ledger.Transact(() =>
        {
            status
                .Images.Where(_ => halts)
                .ToList()
                .ForEach(sha256 => Withdrawals.Set(ledger, sha256, "its roll-out was halted"));
            _ = _book.Latest is { IsOpen: true } ? _book.Set(halts ? RolloutState.Halted : RolloutState.Done) : null;
        });
        images.Refresh();
    }
}
