namespace Kiln.Releases;

internal static class FileNames
{
    /// <summary>Whether a name can be one part of a path on every system, and cannot lead out of its folder.</summary>
    public static bool IsPlain(string name) =>
        name is { Length: > 0 and <= 100 } and [not ('.' or ' '), ..] and [.., not ('.' or ' ')]
        && !name.Any(c => char.IsControl(c) || "/\\:*?\"<>|".Contains(c));
}
