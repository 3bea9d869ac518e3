using System.Text.RegularExpressions;
using Kiln.Core;

namespace Kiln.Releases;

/// <summary>The user's copy of the Matter SDK.</summary>
internal sealed record MatterCheckout(string Folder)
{
    public const string Variable = "KILN_MATTER";
    public const string WayOut = $"Pass --matter DIR, set {Variable}, or run Kiln inside the checkout.";

    /// <summary>The revision of the nRF Connect SDK with which this checkout was tested, or null.</summary>
    public string? RecommendedRevision =>
        Path.Join(Folder, "config", "nrfconnect", ".nrfconnect-recommended-revision") is var path && File.Exists(path)
            ? TextInput.Read(path).Split('\n')[0].Trim()
            : null;

    /// <summary>As <see cref="Of"/>, else the workspace's module.</summary>
    public static MatterCheckout? Find(string? named, string start) =>
        Of(named, start)
        ?? (ZephyrTree.Locate(start) is { } zephyr ? At(Path.Join(zephyr, "..", "modules", "lib", "matter")) : null);

    /// <summary>The named one, else the one around an application, else the one that it links to.</summary>
    public static MatterCheckout? Of(string? named, string source)
    {
        named ??= Environment.GetEnvironmentVariable(Variable) is { Length: > 0 } set ? set : null;
        if (named is not null)
        {
            return At(named)
                ?? throw new InputException(
                    $"'{named}' is not a checkout of the Matter SDK: it has no config/zephyr. Name its top folder."
                );
        }

        var linked = new DirectoryInfo(Path.Join(source, "third_party", "connectedhomeip"));
        return Folders.Upwards(source).Select(At).FirstOrDefault(found => found is not null)
            ?? At((linked.LinkTarget is null ? linked : linked.ResolveLinkTarget(returnFinalTarget: true)!).FullName);
    }

    /// <summary>The image with which the checkout's own CI builds, or null if its workflow names none.</summary>
    public string? ImageFor(string platform, string image) =>
        Path.Join(Folder, ".github", "workflows", $"examples-{platform}.yaml") is var path
        && File.Exists(path)
        && Regex.Match(TextInput.Read(path), $@"image: *([\w./-]*/{image}:[\w.-]+)") is { Success: true } match
            ? match.Groups[1].Value
            : null;

    private static MatterCheckout? At(string folder) =>
        folder.Length > 0 && Directory.Exists(Path.Join(folder, "config", "zephyr"))
            ? new(Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder)))
            : null;
}
