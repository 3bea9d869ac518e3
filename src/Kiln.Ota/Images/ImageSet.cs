using Kiln.Core;

namespace Kiln.Ota;

/// <summary>The images that a provider offers at one moment.</summary>
public sealed class ImageSet
{
    /// <param name="skip">Gets each image that could be taken for an earlier one, and why. Without it, that throws.</param>
    public ImageSet(IEnumerable<ServedImage> images, Action<ServedImage, string>? skip = null)
    {
        List<ServedImage> all = [];
        foreach (var image in images.DistinctBy(image => image.Sha256))
        {
            if (
                all.Select(other => Ambiguity(other, image)).FirstOrDefault(found => found is not null)
                is not { } ambiguity
            )
            {
                all.Add(image);
            }
            else
            {
                (skip ?? throw new InputException(ambiguity))(image, ambiguity);
            }
        }

        All = all;
    }

    public IReadOnlyList<ServedImage> All { get; }

    /// <summary>The newest image that fits a device. Asking again from that version takes the next step.</summary>
    public ServedImage? For(ushort vendorId, ushort productId, uint version) =>
        All.Where(image => image.WhyNotFor(vendorId, productId, version) is null)
            .MaxBy(image => image.Header.SoftwareVersion);

    /// <summary>Why each image is passed over.</summary>
    public IReadOnlyList<string> Reasons(ushort vendorId, ushort productId, uint version) =>
        [
            .. All.Select(image =>
                $"{image.Header.SoftwareVersionString}: {image.WhyNotFor(vendorId, productId, version)}"
            ),
        ];

    // A query names no board, so one board's firmware would be offered to the other.
    private static string? Ambiguity(ServedImage first, ServedImage second)
    {
        var ids = $"vendor 0x{first.Header.VendorId:X4}, product 0x{first.Header.ProductId:X4}";
        return !first.IsFor(second.Header.VendorId, second.Header.ProductId)
            || (first.Withdrawal ?? second.Withdrawal) is not null
                ? null
            : first.Board is not null && second.Board is not null && first.Board != second.Board
                ? $"{first.Path} is for {first.Board} and {second.Path} for {second.Board}, but both are {ids}, so a device could get "
                    + "the other board's firmware. Choose one with --board, or give each board its own product id."
            : first.Header.SoftwareVersion == second.Header.SoftwareVersion
                ? $"{first.Path} and {second.Path} differ, but both are version {first.Header.SoftwareVersion} of {ids}. Serve one of them."
            : null;
    }
}
