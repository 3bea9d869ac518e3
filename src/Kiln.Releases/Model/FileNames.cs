using System.Text.RegularExpressions;

namespace Kiln.Releases;

internal static partial class FileNames
{
    /// <summary>Whether a name can be one part of a path on every system, and cannot lead out of its folder.</summary>
    public static bool IsPlain(string name) =>
        name is { Length: > 0 and <= 100 } and [not ('.' or ' '), ..] and [.., not ('.' or ' ')]
        && !name.Any(c => char.IsControl(c) || "/\\:*?\"<>|".Contains(c))
        && !WindowsDevice().IsMatch(name);

    [GeneratedRegex(@"\A(CON|PRN|AUX|NUL|COM[0-9]|LPT[0-9])(\.|\z)", RegexOptions.IgnoreCase)]
    private static partial Regex WindowsDevice();
}
