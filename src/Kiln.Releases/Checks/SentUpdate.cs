using Kiln.Core;
using Kiln.Images;

namespace Kiln.Releases;

/// <summary>A release as a device gets it: read from matter.ota itself, not from what release.json says of it.</summary>
/// <param name="Sent">The image that is written to the secondary slot.</param>
/// <param name="Application">The image that runs, which differs from <paramref name="Sent"/> if that is compressed.</param>
/// <param name="Others">The container's further MCUboot images.</param>
internal sealed record SentUpdate(
    Release Release,
    OtaHeader Header,
    McubootImage Sent,
    McubootImage Application,
    IReadOnlyList<McubootImage> Others
)
{
    public bool IsCompressed => !ReferenceEquals(Sent, Application);

    public McubootImage? Network => Release.NetworkUpdateImage is { } file ? McubootImage.Load(file.Path) : null;

    /// <summary>Null for a release that cannot be sent over the air.</summary>
    public static SentUpdate? Of(Release release)
    {
        if (release.Ota is not { } file || release.Boot is null)
        {
            return null;
        }

        var ota = OtaImage.Load(file.Path);
        var entries = McubootImage.Matches(ota.Payload.Span)
            ? [new(MultiImage.Application, ota.Payload)]
            : MultiImage.Parse(ota.Payload, file.Path);
        var images = entries
            .Where(entry => McubootImage.Matches(entry.Data.Span))
            .ToLookup(
                entry => entry.Id == MultiImage.Application,
                entry => McubootImage.Parse(entry.Data, $"image {entry.Id} in {file.Path}")
            );
        var sent = images[true].FirstOrDefault()
            ?? throw new DamagedDataException($"{file.Path} holds no application. Build the release again.");
        sent.Verify();
        return new(
            release,
            ota.Header,
            sent,
            release.Find(FileRole.CompressedUpdate) is null ? sent : TelinkImage.Expand(sent),
            [.. images[false]]
        );
    }
}
