using Kiln.Core;
using Kiln.Images;

namespace Kiln.Releases;

/// <summary>Gives the release's key to the images that the SDK has signed, such as the network core's.</summary>
internal static class CompanionSigner
{
    /// <param name="signerOf">Gives the signer for an image of that name.</param>
    public static async Task<Companions> SignAsync(
        Companions companions,
        PublicImageKey key,
        Func<string, IImageSigner> signerOf,
        CancellationToken cancellation
    )
    {
        List<CompanionUpdate> updates = [];
        var external = companions.ExternalFlash;
        foreach (var update in companions.Updates)
        {
            var image = McubootImage.Matches(update.Bytes.Span)
                ? McubootImage.Parse(update.Bytes, $"image {update.Id} of the update")
                : null;
            if (image is null || key.HasHash(image.KeyHash.Span))
            {
                image?.Verify(key);
                updates.Add(update);
                continue;
            }

            var body = MemoryImage.FromBytes(0, image.Body, image.Name);
            var signed = (
                await McubootSigner.SignAsync(body, OptionsOf(image), signerOf($"image-{update.Id}"), cancellation)
            ).Image;
            updates.Add(update with { Bytes = signed.Bytes });

            // The Wi-Fi patch is also flashed, and MCUboot checks it there at each start.
            external = external is null
                ? null
                : MemoryImage.FromSegments(
                    external.Segments.Select(segment =>
                        segment.Data.Span.StartsWith(image.Bytes.Span) ? segment with { Data = signed.Bytes } : segment
                    ),
                    external.Name
                );
        }

        return companions with
        {
            Updates = updates,
            ExternalFlash = external,
        };
    }

    private static McubootOptions OptionsOf(McubootImage image) =>
        (image.Header.Flags & ~McubootFlags.RomFixed) != 0
        || image.ProtectedTlvs.Any(tlv => tlv.Type is not (McubootTlvType.Dependency or McubootTlvType.SecurityCounter))
            ? throw new KilnException(
                $"The SDK has signed {image.Name} with options that Kiln cannot repeat with another key. Build it with the release's key."
            )
            : new()
            {
                Version = image.Version,
                HeaderSize = image.Header.HeaderSize,
                AddHeader = true,
                SlotSize = 0,
                Hash = image.Hash,
                Pure = image.IsPure,
                SecurityCounter = image.SecurityCounter,
                RomFixedAddress = image.Header.LoadAddress,
                Dependencies =
                [
                    .. image
                        .ProtectedTlvs.Where(tlv => tlv.Type == McubootTlvType.Dependency)
                        .Select(tlv => ReadDependency(tlv.Value.Span)),
                ],
            };

    private static McubootDependency ReadDependency(ReadOnlySpan<byte> value)
    {
        var reader = new BufferReader(value);
        var dependency = new McubootDependency(
            (byte)reader.ReadUInt32(),
            new(reader.ReadByte(), reader.ReadByte(), reader.ReadUInt16(), reader.ReadUInt32())
        );
        return reader.Failed
            ? throw new DamagedDataException("An image that the SDK signed has a damaged dependency. Build it again.")
            : dependency;
    }
}
