using Kiln.Core;

namespace Kiln.Images;

/// <summary>The lowest version of another image with which this one works.</summary>
public sealed record McubootDependency(byte Image, McubootVersion MinimumVersion)
{
    /// <summary>Reads imgtool's form: <c>(1,1.2.0), (2,3.0.0+4)</c>.</summary>
    public static IReadOnlyList<McubootDependency> ParseList(string text)
    {
        InputException Malformed() =>
            new($"'{text}' is not a list of dependencies. Write it as (IMAGE,VERSION), such as (1,1.2.0).");

        // Build scripts leave their quotes around the list.
        var entries = text.Trim().Trim('"', '\'').Split(')');
        return entries.Length < 2 || entries[^1].Trim(' ', ',').Length > 0
            ? throw Malformed()
            :
            [
                .. entries[..^1]
                    .Select(entry =>
                        entry.TrimStart(' ', ',') is ['(', .. var inner]
                        && inner.Split(',') is [var image, var version]
                        && Numbers.TryParse(image, out var number)
                        && number <= byte.MaxValue
                            ? new McubootDependency((byte)number, McubootVersion.Parse(version))
                            : throw Malformed()
                    ),
            ];
    }
}
