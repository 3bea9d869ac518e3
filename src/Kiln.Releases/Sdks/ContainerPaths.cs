namespace Kiln.Releases;

/// <summary>
/// Where a container sees the host's folders. Except on Windows they keep their paths, so that the compiler's messages
/// and the ELF file name real files.
/// </summary>
internal sealed record ContainerPaths(bool IsWindows)
{
    public static ContainerPaths Host { get; } = new(OperatingSystem.IsWindows());

    public string Inside(string path) =>
        IsWindows && path is [var drive, ':', .. var rest]
            ? $"/mnt/{char.ToLowerInvariant(drive)}{rest.Replace('\\', '/')}"
            : path;

    /// <summary>An argument without a mounted path keeps its backslashes, which are escapes in a Kconfig string.</summary>
    public string Translate(string argument, IEnumerable<string> mounted)
    {
        var slashed = argument.Replace('\\', '/');
        var translated = mounted.Aggregate(slashed, (text, path) =>
            text.Replace(path.Replace('\\', '/'), Inside(path), StringComparison.OrdinalIgnoreCase)
        );
        return IsWindows && translated != slashed ? translated : argument;
    }
}
