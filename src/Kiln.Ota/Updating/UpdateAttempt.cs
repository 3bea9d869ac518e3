using Kiln.Core;
using Kiln.Matter;
using Kiln.Matter.Clusters;
using Kiln.Matter.Commissioning;
using Kiln.Matter.Controller;
using Kiln.Matter.Requests;
using Kiln.Matter.Runtime;
using Kiln.Matter.Updates;

namespace Kiln.Ota;

/// <summary>
/// Takes one device to one image. The provider's events tell how far it has come; when those stop, the device is asked.
/// Only what the device reports of itself counts as success.
/// </summary>
internal sealed class UpdateAttempt(
    RemoteDevice device,
    PeerId peer,
    DeviceFacts before,
    ServedImage image,
    ulong providerId,
    EventLoop loop,
    IProgress<NodeEvent> events
) : IDisposable
{
    private const int MaxAnnouncements = 3;

    private static readonly TimeSpan PollInterval = TimeSpan.FromSeconds(3);

    // An image that does not confirm itself runs for a moment before it is reverted, and not every device sends the notice.
    private static readonly TimeSpan SettleTime = TimeSpan.FromSeconds(20);

    // The specification lets a device wait ten minutes after an announcement.
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(11);

    private readonly Signal _news = new(loop);
    private uint? _rebootsAtAnnouncement;
    private TimeSpan _lastNews = loop.Now;
    private TimeSpan _excusedUntil;
    private (UpdateState State, uint Version, TimeSpan Since) _seen;
    private int _announcements;
    private bool _wasBusy,
        _wasAway,
        _saysApplied;
    private string? _verdict,
        _trouble;

    public UpdateStage Stage { get; private set; }

    public uint Version => _seen.Version;

    /// <summary>Why the update most likely stands where it does.</summary>
    public string LikelyCause =>
        _trouble
        ?? Stage switch
        {
            UpdateStage.Announce => "The device did not answer.",
            UpdateStage.Session when _seen.State > UpdateState.Querying =>
                $"The device is busy with another update ({_seen.State}).",
            UpdateStage.Session =>
                "The device did not connect to Kiln. It may wait up to ten minutes to do so. Otherwise a firewall here drops its UDP, or multicast DNS does not reach it.",
            UpdateStage.Query => "The device connected, but has not been given the image. It may be waiting its turn.",
            UpdateStage.Transfer =>
                "The download did not finish. The link may be weak, or the device may want its user's consent.",
            UpdateStage.Apply =>
                "The device has the image, but did not ask to apply it. It may have found it too large or not its own.",
            _ =>
                "The device has not come back with the new version. A swap can take minutes. Otherwise the new firmware may not start, or not join the network.",
        };

    public void OnSession() => Reach(Stage == UpdateStage.Session ? UpdateStage.Query : Stage);

    public void On(NodeEvent happened)
    {
        switch (happened)
        {
            case DeviceQueued queued:
                _excusedUntil = loop.Now + queued.Delay;
                Reach(UpdateStage.Query);
                break;
            case UpdateOffered or TransferProgressed when !_saysApplied:
                _trouble = null;
                Reach(UpdateStage.Transfer);
                break;
            case TransferFailed failed:
                _trouble =
                    $"The download stopped after {failed.Bytes:N0} of {image.File.Bytes.Length:N0} bytes: {failed.Reason}.";
                break;
            case TransferCompleted:
                Reach(UpdateStage.Apply);
                break;
            case ApplyRequested { Action: ApplyAction.Discontinue } asked:
                _verdict = $"Kiln did not let it apply the image: {asked.Reason}.";
                Reach(UpdateStage.Apply);
                break;
            case ApplyRequested:
                // Whatever was seen of it before says nothing about how applying went.
                (_trouble, _seen.State) = (null, UpdateState.Applying);
                Reach(UpdateStage.Confirm);
                break;
            case NoUpdate none when Stage < UpdateStage.Confirm:
                _verdict = $"No image fits what it asked for: {string.Join("; ", none.Reasons)}.";
                Reach(UpdateStage.Query);
                break;
            case UpdateApplied:
                _saysApplied = true;
                Reach(UpdateStage.Confirm);
                break;
        }
    }

    /// <summary>Returns the outcome, and for a failure its cause.</summary>
    public async Task<(UpdateOutcome Outcome, string Cause)> RunAsync(CancellationToken cancellation)
    {
        _seen = (before.State, before.Version, loop.Now);
        await AnnounceAsync(before, cancellation);
        while (_verdict is null && loop.Now < (_excusedUntil > _lastNews ? _excusedUntil : _lastNews) + Patience)
        {
            await _news.WaitAsync(PollInterval, cancellation);
            try
            {
                if (
                    _verdict is null
                    && (_saysApplied || loop.Now - _lastNews >= PollInterval)
                    && await LookAsync(cancellation) is { } outcome
                )
                {
                    return outcome;
                }
            }
            catch (NodeUnreachableException error)
            {
                _wasAway = true;
                _trouble = Stage == UpdateStage.Confirm ? null : _trouble ?? error.Message;
            }
        }

        return (UpdateOutcome.Failed, _verdict ?? LikelyCause);
    }

    public void Dispose() => _news.Dispose();

    private void Reach(UpdateStage stage)
    {
        _lastNews = loop.Now;
        if (stage != Stage)
        {
            Stage = stage;
            events.Report(new StageReached(peer, stage));
        }

        _news.Set();
    }

    private async Task AnnounceAsync(DeviceFacts facts, CancellationToken cancellation)
    {
        var stage = Stage;
        (_rebootsAtAnnouncement, _wasBusy, _wasAway) = (facts.Reboots, facts.State != UpdateState.Idle, false);
        _announcements++;
        // Before the command is answered, since the device may connect first.
        Reach(UpdateStage.Session);
        try
        {
            await device.SendAsync(
                OtaSoftwareUpdateRequestor.AnnounceOtaProvider(
                    facts.Endpoint!.Value,
                    providerId,
                    TestAttestation.VendorId
                ),
                cancellation
            );
        }
        catch (KilnException) when (Stage == UpdateStage.Session)
        {
            Stage = stage;
            throw;
        }
        catch (NodeUnreachableException)
        {
            // Only the answer was lost: the device is already at work.
        }
    }

    private async Task<(UpdateOutcome, string)?> LookAsync(CancellationToken cancellation)
    {
        var (stage, news) = (Stage, _lastNews);
        if (stage == UpdateStage.Confirm)
        {
            device.Disconnect();
        }

        var now = await DeviceFacts.ReadAsync(device, cancellation);

        _seen = (now.State, now.Version) == (_seen.State, _seen.Version) ? _seen : (now.State, now.Version, loop.Now);
        var (isSettled, hasRestarted) = (loop.Now - _seen.Since >= SettleTime, now.Reboots != _rebootsAtAnnouncement);
        if (now.Version != before.Version)
        {
            return !_saysApplied && !isSettled ? null
                : now.Version == image.Header.SoftwareVersion ? (UpdateOutcome.Updated, "")
                : (
                    UpdateOutcome.Failed,
                    "It runs neither its old version nor the offered one. The version compiled into the firmware differs from the one in the OTA header."
                );
        }

        _wasBusy |= now.State != UpdateState.Idle;
        if (now.State != UpdateState.Idle || news != _lastNews)
        {
            return null;
        }

        if (stage == UpdateStage.Confirm)
        {
            // A bad link also makes a device go away, so that counts only where it has no count of its restarts.
            return hasRestarted || (isSettled && _wasAway && now.Reboots is null)
                    ? (
                        UpdateOutcome.RolledBack,
                        "Its bootloader refused the image (another key, or too large), or the new firmware did not confirm itself, or lost power before it could, or has the old version compiled in."
                    )
                : isSettled ? (UpdateOutcome.Failed, "It was allowed to apply the image, but did not restart.")
                : null;
        }

        // An idle device that has begun has given up, as after a power cut, and would not ask again for a day.
        if (stage > UpdateStage.Session || _wasBusy || hasRestarted)
        {
            if (_announcements == MaxAnnouncements)
            {
                return (UpdateOutcome.Failed, $"It gave up {MaxAnnouncements} times. {LikelyCause}");
            }

            await AnnounceAsync(now, cancellation);
        }

        return null;
    }
}
