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

    /// <summary>The named one, else the one around <paramref name="start"/>, else the workspace's module.</summary>
    public static MatterCheckout? Find(string? named, string start)
    {
        named ??= Environment.GetEnvironmentVariable(Variable) is { Length: > 0 } set ? set : null;
        if (named is not null)
        {
            return IsOne(named)
                ? new(Path.TrimEndingDirectorySeparator(Path.GetFullPath(named)))
                : throw new InputException(
                    $"'{named}' is not a checkout of the Matter SDK: it has no config/zephyr. Name its top folder."
                );
        }

        string?[] others =
        [
            Path.Join(start, "third_party", "connectedhomeip"),
            ZephyrTree.Locate(start) is { } zephyr
                ? Path.GetFullPath(Path.Join(zephyr, "..", "modules", "lib", "matter"))
                : null,
        ];
        return Folders.Upwards(start).Concat(others).FirstOrDefault(IsOne) is { } found ? new(found) : null;
    }

    /// <summary>The image with which the checkout's own CI builds, or null if its workflow names none.</summary>
    public string? ImageFor(string platform, string image) =>
        Path.Join(Folder, ".github", "workflows", $"examples-{platform}.yaml") is var path
        && File.Exists(path)
        && Regex.Match(TextInput.Read(path), $@"image: *([\w./-]*/{image}:[\w.-]+)") is { Success: true } match
            ? match.Groups[1].Value
            : null;

    private static bool IsOne(string? folder) =>
        folder is { Length: > 0 } && Directory.Exists(Path.Join(folder, "config", "zephyr"));
}
