using System.Security.Cryptography;
using Kiln.Matter;
using Kiln.Matter.Bdx;
using Kiln.Matter.Clusters;

namespace Kiln.Ota;

/// <summary>Decides what each device is offered, and lets it download that and nothing else.</summary>
internal sealed class OfferDesk(ImageSet images, TimeProvider time, IProgress<NodeEvent> events) : IUpdateSource
{
    private readonly Dictionary<PeerId, (ImageOffer Offer, ServedImage Image)> _offers = [];

    public ImageOffer? Query(ImageQuery query)
    {
        _offers.Remove(query.Requestor);
        if (images.For(query.VendorId, query.ProductId, query.SoftwareVersion) is not { } image)
        {
            events.Report(
                new NoUpdate(
                    query,
                    [
                        .. images.All.Select(passed =>
                            $"{passed.Header.SoftwareVersionString}: {passed.WhyNotFor(query.VendorId, query.ProductId, query.SoftwareVersion)}"
                        ),
                    ]
                )
            );
            return null;
        }

        // BDX has no access control of its own. The name is this device's alone, so it stands for the query's.
        var offer = new ImageOffer(
            image.Header.SoftwareVersion,
            image.Header.SoftwareVersionString,
            RandomNumberGenerator.GetHexString(16),
            RandomNumberGenerator.GetBytes(32)
        );
        _offers[query.Requestor] = (offer, image);
        events.Report(new UpdateOffered(query, image));
        return offer;
    }

    public IBdxDownload? Open(PeerId peer, string designator) =>
        _offers.TryGetValue(peer, out var made) && made.Offer.Designator == designator
            ? new Download(peer, made.Image, time, events)
            : null;

    public bool MayApply(PeerId requestor, ReadOnlyMemory<byte> token, uint newVersion)
    {
        // A device that downloaded before our restart has a token that we no longer know, but its image is still good.
        var allowed = _offers.TryGetValue(requestor, out var made)
            ? made.Offer.SoftwareVersion == newVersion
            : images.All.Any(image => image.Header.SoftwareVersion == newVersion);
        events.Report(new ApplyRequested(requestor, newVersion, allowed));
        return allowed;
    }

    public void OnApplied(PeerId requestor, ReadOnlyMemory<byte> token, uint version)
    {
        // The device may already have asked for, and been offered, the next version.
        if (_offers.TryGetValue(requestor, out var made) && made.Offer.Token.Span.SequenceEqual(token.Span))
        {
            _offers.Remove(requestor);
        }

        events.Report(new UpdateApplied(requestor, version));
    }
}
