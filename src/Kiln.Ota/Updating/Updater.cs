using Kiln.Core;
using Kiln.Matter;
using Kiln.Matter.Controller;
using Kiln.Matter.Runtime;

namespace Kiln.Ota;

/// <summary>
/// Updates paired devices. It runs a provider of its own on the controller's fabric and a free port, so it neither needs
/// nor disturbs one that is already running.
/// </summary>
public sealed class Updater : IAsyncDisposable
{
    private readonly MatterController _controller;
    private readonly ImageLibrary _images;
    private readonly RecordingProgress _events;
    private readonly OfferDesk _desk;
    private readonly Dictionary<ulong, UpdateAttempt> _attempts = [];
    private ServerNode? _provider;

    /// <param name="events">Is called on the controller's thread of work, so it must not block.</param>
    public Updater(
        MatterController controller,
        Ledger ledger,
        ImageLibrary images,
        ProviderOptions options,
        IProgress<NodeEvent> events
    )
    {
        (_controller, _images) = (controller, images);
        _events = new RecordingProgress(ledger, events, Loop.Logger);
        _desk = new OfferDesk(images, ledger, options, new InlineProgress<NodeEvent>(Route));
    }

    internal ImageLibrary Images => _images;

    internal OfferDesk Desk => _desk;

    internal ServerNode? Provider => _provider;

    private EventLoop Loop => _controller.Host.Loop;

    /// <summary>Takes a device to the newest version that it can reach, through those between where it must.</summary>
    /// <param name="timeout">Without it, an update fails only when nothing has happened for eleven minutes.</param>
    public Task<UpdateResult> UpdateAsync(
        ulong nodeId,
        TimeSpan? timeout = null,
        CancellationToken cancellation = default
    )
    {
        var device = _controller.Device(nodeId);
        return Loop.RunAsync(async () =>
        {
            using var deadline = new CancellationTokenSource(timeout ?? Timeout.InfiniteTimeSpan, Loop.Time);
            using var either = CancellationTokenSource.CreateLinkedTokenSource(deadline.Token, cancellation);
            var course = new Course(new PeerId(_controller.Fabric.Credentials.CompressedId, nodeId));
            (UpdateOutcome Outcome, string Cause) end;
            try
            {
                end = await StepThroughAsync(device, course, either.Token);
            }
            catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
            {
                end = (
                    UpdateOutcome.Failed,
                    $"Time ran out after {timeout?.TotalSeconds:0} s. {course.Attempt?.LikelyCause ?? "The device did not answer. Check that it is switched on."}"
                );
            }
            catch (KilnException error)
            {
                end = (UpdateOutcome.Failed, error.Message);
            }

            var result = course.Conclude(end.Outcome, end.Cause);
            _events.Report(new UpdateEnded(course.Peer, result));
            return result;
        });
    }

    public async ValueTask DisposeAsync() => await Loop.RunAsync(() => _provider?.Dispose());

    private static PeerId? DeviceOf(NodeEvent happened) =>
        happened switch
        {
            UpdateOffered offered => offered.Query.Requestor,
            NoUpdate none => none.Query.Requestor,
            DeviceQueued queued => queued.Query.Requestor,
            TransferProgressed going => going.Device,
            TransferCompleted done => done.Device,
            TransferFailed failed => failed.Device,
            ApplyRequested asked => asked.Device,
            UpdateApplied applied => applied.Device,
            _ => null,
        };

    private async Task<(UpdateOutcome, string)> StepThroughAsync(
        RemoteDevice device,
        Course course,
        CancellationToken cancellation
    )
    {
        var facts = course.First = await DeviceFacts.ReadAsync(device, cancellation);
        while (_images.Current.For(facts.VendorId, facts.ProductId, facts.Version) is { } image)
        {
            if (facts.Endpoint is null)
            {
                return (
                    UpdateOutcome.Failed,
                    "It has no OTA requestor. Build its firmware with one, and flash that by wire."
                );
            }

            if (facts.IsOnThread)
            {
                _desk.OnThread.Add(course.Peer);
            }

            _events.Report(new UpdateBegan(course.Peer, facts.Name, facts.Version, image));
            using var attempt =
                course.Attempt =
                _attempts[device.NodeId] =
                    new UpdateAttempt(device, course.Peer, facts, image, StartProvider(), Loop, _events);
            try
            {
                if (await attempt.RunAsync(cancellation) is { Outcome: not UpdateOutcome.Updated } failure)
                {
                    return failure;
                }
            }
            finally
            {
                _attempts.Remove(device.NodeId);
            }

            facts = facts with { Version = attempt.Version };
        }

        var ownImages = _images.Current.All.Where(image => image.IsFor(facts.VendorId, facts.ProductId)).ToList();
        return course.Attempt is not null ? (UpdateOutcome.Updated, "")
            : ownImages.Count > 0 && ownImages.TrueForAll(image => image.Header.SoftwareVersion <= facts.Version)
                ? (UpdateOutcome.UpToDate, "")
            : (
                UpdateOutcome.NoImage,
                $"It is vendor 0x{facts.VendorId:X4}, product 0x{facts.ProductId:X4}. "
                    + string.Join(
                        "; ",
                        _images
                            .Current.Reasons(facts.VendorId, facts.ProductId, facts.Version)
                            .DefaultIfEmpty("There is no image")
                    )
                    + "."
            );
    }

    // Only when there is something to serve, so that a device for which nothing fits is never told of a provider.
    private ulong StartProvider()
    {
        if (_provider is null)
        {
            _provider = ProviderNode.StartBeside(_controller, _desk, new InlineProgress<NodeEvent>(_ => { }));
            _provider.Messenger.Sessions.Added += session =>
                _attempts.GetValueOrDefault(session.Subject.NodeId)?.OnSession();
        }

        return _provider.Fabrics.All[0].Credentials.Identity.NodeId;
    }

    private void Route(NodeEvent happened)
    {
        _events.Report(happened);
        _attempts.GetValueOrDefault(DeviceOf(happened)?.Node ?? 0)?.On(happened);
    }

    /// <summary>What is known of one device's update so far.</summary>
    private sealed class Course(PeerId peer)
    {
        public PeerId Peer => peer;

        public DeviceFacts? First { get; set; }

        public UpdateAttempt? Attempt { get; set; }

        public UpdateResult Conclude(UpdateOutcome outcome, string cause)
        {
            var (stage, version) = (Attempt?.Stage ?? UpdateStage.Announce, Attempt?.Version ?? First?.Version);
            var runs = Versions.Text(version ?? 0);
            return new(
                peer.Node,
                outcome,
                stage,
                First?.Version,
                version,
                outcome switch
                {
                    UpdateOutcome.Updated =>
                        $"Node {peer.Node} is updated from {Versions.Text(First!.Version)} to {runs}.",
                    UpdateOutcome.UpToDate => $"Node {peer.Node} is up to date, on {runs}.",
                    UpdateOutcome.NoImage => $"No image fits node {peer.Node}, which runs {runs}. {cause}",
                    UpdateOutcome.RolledBack => $"Node {peer.Node} rolled back, and runs {runs} again. {cause}",
                    _ => $"The update of node {peer.Node} failed at the {EnumNames.Of(stage)} stage. {cause}",
                }
            );
        }
    }
}
