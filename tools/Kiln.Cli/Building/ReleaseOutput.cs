using System.Text.Json.Nodes;
using Kiln.Boards;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Releases;

namespace Kiln.Cli.Building;

internal static class ReleaseOutput
{
    public static void Show(IReadOnlyList<Release> releases, bool asJson)
    {
        if (asJson)
        {
            Terminal.Document(new JsonObject { ["releases"] = new JsonArray([.. releases.Select(ToJson)]) });
        }
        else
        {
            releases.ToList().ForEach(Print);
        }
    }

    private static JsonObject ToJson(Release release)
    {
        var json = release.ToJson();
        json.Insert(0, "folder", release.Folder);
        return json;
    }

    private static void Print(Release release)
    {
        var relative = Path.GetRelativePath(Environment.CurrentDirectory, release.Folder);
        var folder = relative.StartsWith("..", StringComparison.Ordinal) ? release.Folder : relative;
        Terminal.Line($"{release.App} {release.Version} for {release.Board}: {folder}");
        Terminal.Table(Facts(release).Select(fact => new[] { "", fact.Name, fact.Text }));
    }

    private static IEnumerable<(string Name, string Text)> Facts(Release release)
    {
        var ids = $"vendor 0x{release.VendorId:X4}, product 0x{release.ProductId:X4}";
        yield return ("matter", $"{ids}, version 0x{release.SoftwareVersion:X8}");
        if (release.Features is not [])
        {
            yield return ("features", string.Join(", ", release.Features));
        }

        if (
            (release.Find(FileRole.CompressedUpdate) ?? release.UpdateImage) is { } image
            && release is { Boot: { } boot, Key: { } key }
        )
        {
            var room = SlotCapacity.Of(release.Layout, boot).Bytes;
            var size = $"{image.Size:N0} of {room:N0} bytes ({100.0 * image.Size / room:0.0}%)";
            yield return ("image", $"{size} at 0x{release.UpdateImage?.Address:X}, {EnumNames.Of(boot.SwapMode)}");
            yield return ("key", $"{key.Type} {key.Hash[..16]}{(key.IsDevelopment ? " (development key)" : "")}");
            yield return (
                "bootloader",
                release.Bootloader is null
                    ? "not built: the board needs an MCUboot that holds this key"
                    : "built, holds this key"
            );
        }

        yield return ("files", string.Join(", ", release.Files.Select(file => file.Name)));
    }
}
