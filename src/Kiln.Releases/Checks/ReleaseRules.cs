using Kiln.Boards;
using Kiln.Images;

namespace Kiln.Releases;

/// <summary>What can be wrong with a release, whatever was shipped before it.</summary>
internal static class ReleaseRules
{
    public static IEnumerable<Finding> Run(SentUpdate update) => [.. Header(update), .. Keys(update)];

    private static IEnumerable<Finding> Header(SentUpdate update)
    {
        var (release, header, compiled) = (update.Release, update.Header, update.Release.CompiledIn);
        const string Unconfirmed =
            "The device would install it, report another version than it was offered, and not count it as applied.";
        const string Misdirected =
            "It would be offered to another product's devices, which would then be this product.";
        (string Name, string Stated, string Compiled, string Consequence)[] fields =
        [
            ("vendor id", $"0x{header.VendorId:X4}", $"0x{compiled?.VendorId ?? release.VendorId:X4}", Misdirected),
            ("product id", $"0x{header.ProductId:X4}", $"0x{compiled?.ProductId ?? release.ProductId:X4}", Misdirected),
            (
                "software version",
                $"0x{header.SoftwareVersion:X8}",
                $"0x{compiled?.SoftwareVersion ?? release.SoftwareVersion:X8}",
                Unconfirmed
            ),
            (
                "version string",
                header.SoftwareVersionString,
                compiled?.SoftwareVersionString ?? release.SoftwareVersionString,
                Unconfirmed
            ),
        ];
        foreach (var field in fields.Where(field => field.Stated != field.Compiled))
        {
            yield return Finding.Error(
                "header",
                $"The OTA header has the {field.Name} {field.Stated}, but the firmware was compiled with {field.Compiled}. {field.Consequence}"
            );
        }

        if (
            release.UpdateImage is { } built
            && !McubootImage.Load(built.Path).Digest.Span.SequenceEqual(update.Application.Digest.Span)
        )
        {
            yield return Finding.Error(
                "header",
                $"{release.Ota!.Name} holds another application than {built.Name}. The device would run firmware that this release does not describe."
            );
        }

        if (header.SoftwareVersion == 0)
        {
            yield return Finding.Error(
                "version",
                "The software version is 0. No device would take it: an update must be newer than what it runs."
            );
        }
    }

    private static IEnumerable<Finding> Keys(SentUpdate update)
    {
        var release = update.Release;
        if (SampleKeys.NameOf(update.Sent.KeyHash.Span) is { } sample)
        {
            yield return new(
                "sample-key",
                release.IsProduction ? Severity.Error : Severity.Warning,
                $"This {release.Type} build is signed with MCUboot's sample key {sample}, which is public. Anybody could sign firmware that the device accepts."
            );
        }

        if (release is { IsProduction: true, Key.IsDevelopment: true })
        {
            yield return Finding.Error(
                "development-key",
                $"This {release.Type} build is signed with a development key. The device would take updates only from the one machine that has it, unprotected. Pass --key, or name a signer."
            );
        }
    }
}
