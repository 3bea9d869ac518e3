using System.Security.Cryptography;
using Kiln.Matter;
using Kiln.Matter.Bdx;
using Kiln.Matter.Clusters;

namespace Kiln.Ota;

/// <summary>Decides what each device is offered, and lets it download and apply that and nothing else.</summary>
internal sealed class OfferDesk(
    ImageLibrary images,
    Ledger ledger,
    ProviderOptions options,
    IProgress<NodeEvent> events
) : IUpdateSource
{
    private readonly OfferBook _offers = new(ledger);
    private ForcedReplies _forced = options.Forced;

    public TransferGate Gate { get; } = new(options, ledger.Time);

    /// <summary>Devices that a controller has found to be on Thread, whatever their address suggests.</summary>
    public HashSet<PeerId> OnThread { get; } = [];

    public QueryAnswer? Query(ImageQuery query)
    {
        if (_forced.IgnoredQueries > 0)
        {
            _forced = _forced with { IgnoredQueries = _forced.IgnoredQueries - 1 };
            return null;
        }

        var (set, status) = (images.Current, _forced.FirstQuery);
        _forced = _forced with { FirstQuery = ForcedStatus.UpdateAvailable };
        var image = set.For(query.VendorId, query.ProductId, query.SoftwareVersion);
        if (status == ForcedStatus.Busy || (image is not null && _forced.Consent == Consent.Deferred))
        {
            return Queue(query, _forced.QueryDelay, place: 0);
        }

        if (image is null || status == ForcedStatus.UpdateNotAvailable || _forced.Consent == Consent.Denied)
        {
            _offers.Remove(query.Requestor);
            Gate.Leave(query.Requestor);
            events.Report(
                new NoUpdate(
                    query,
                    image is null
                        ? set.Reasons(query.VendorId, query.ProductId, query.SoftwareVersion)
                        : ["the reply was forced"]
                )
            );
            return new QueryAnswer.NotAvailable();
        }

        var mesh = query.Mesh ?? (OnThread.Contains(query.Requestor) ? "Thread" : null);
        return Gate.Ask(query.Requestor, mesh, BlocksOf(image)) is var (delay, place)
            ? Queue(query, delay, place)
            : Offer(query, image, mesh);
    }

    public IBdxDownload? Open(PeerId peer, string designator) =>
        _offers.Find(peer) is { } offer
        && offer.Age <= OfferBook.DownloadLife
        && (
            designator == offer.Designator
            || _forced.ImageUri?.EndsWith($"/{designator}", StringComparison.Ordinal) == true
        )
        && images.Current.All.FirstOrDefault(served => served.Sha256 == offer.Sha256 && served.Withdrawal is null)
            is { } image
        && Gate.Start(peer, offer.Mesh, BlocksOf(image)) is { } place
            ? new Download(peer, image, place, options.MaxBlockSize, ledger.Time, events)
            : null;

    public ApplyAnswer? MayApply(PeerId requestor, ReadOnlyMemory<byte> token, uint newVersion)
    {
        if (_forced.IgnoredApplies > 0)
        {
            _forced = _forced with { IgnoredApplies = _forced.IgnoredApplies - 1 };
            return null;
        }

        var refusal =
            OfferWith(requestor, token) is not { } offer ? "its token is unknown, or has expired"
            : offer.Version != newVersion ? "it was offered another version"
            : Withdrawals.All(ledger).GetValueOrDefault(offer.Sha256) is { } reason
                ? $"the image is withdrawn ({reason})"
            : null;
        var answer = refusal is null ? _forced.FirstApply : new(ApplyAction.Discontinue);
        _forced = _forced with { FirstApply = new(ApplyAction.Proceed) };
        events.Report(new ApplyRequested(requestor, newVersion, answer.Action, refusal));
        return answer;
    }

    // The token is not required: the device may already have been offered the next version, under a new one.
    public void OnApplied(PeerId requestor, ReadOnlyMemory<byte> token, uint version)
    {
        if (OfferWith(requestor, token) is not null)
        {
            _offers.Remove(requestor);
        }

        events.Report(new UpdateApplied(requestor, version));
    }

    private int BlocksOf(ServedImage image) => (image.File.Bytes.Length / options.MaxBlockSize) + 1;

    private StoredOffer? OfferWith(PeerId device, ReadOnlyMemory<byte> token) =>
        _offers.Find(device) is { } offer && CryptographicOperations.FixedTimeEquals(offer.Token, token.Span)
            ? offer
            : null;

    private QueryAnswer.Busy Queue(ImageQuery query, TimeSpan delay, int place)
    {
        _offers.Remove(query.Requestor);
        events.Report(new DeviceQueued(query, delay, place));
        return new(delay);
    }

    // BDX has no access control of its own. The file's name is this device's alone, so it stands for the query's.
    private QueryAnswer.Offer Offer(ImageQuery query, ServedImage image, string? mesh)
    {
        var offer = new StoredOffer(
            RandomNumberGenerator.GetBytes(32),
            RandomNumberGenerator.GetHexString(16),
            image.Sha256,
            image.Header.SoftwareVersion,
            mesh,
            default
        );
        _offers.Put(query.Requestor, offer);
        events.Report(new UpdateOffered(query, image));
        return new(offer.Version, image.Header.SoftwareVersionString, offer.Designator, offer.Token)
        {
            NeedsConsent = _forced.NeedsConsent && query.CanAskForConsent,
            Uri = _forced.ImageUri,
        };
    }
}
