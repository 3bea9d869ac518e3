using System.Text.RegularExpressions;
using Kiln.Core;

namespace Kiln.Releases;

/// <summary>Finds what matters in the output of a failed build, which ends with a long tail of consequences.</summary>
internal static partial class BuildErrors
{
    private const int LinesShown = 12;
    private const int LineLength = 300;

    public static IReadOnlyList<string> Excerpt(IReadOnlyList<string> lines)
    {
        var fromFirst = lines
            .SkipWhile(line => !Complaint().IsMatch(line))
            .TakeWhile(line => !Consequence().IsMatch(line))
            .ToList();
        return
        [
            .. (fromFirst.Count > 0 ? fromFirst : lines.TakeLast(LinesShown))
                .Where(line => line.Trim().Length > 0)
                .Take(LinesShown)
                .Select(line => line.Length > LineLength ? line[..LineLength] + "..." : line),
        ];
    }

    /// <summary>A sentence, with a space after it, for a failure that Kiln knows; else empty.</summary>
    public static string Cause(ToolResult result)
    {
        if (result.Lines.Select(line => Overflow().Match(line)).LastOrDefault(match => match.Success) is { } match)
        {
            var what = result.Lines.Any(BootloaderFailed().IsMatch) ? "MCUboot" : "The program";
            return $"{what} is too big for {match.Groups["region"]}: free at least {match.Groups["bytes"]} bytes. ";
        }

        if (result.Lines.Any(line => line.Contains("unknown command \"build\"", StringComparison.Ordinal)))
        {
            return "Keep the application inside a west workspace, or set ZEPHYR_BASE to the workspace's zephyr folder. ";
        }

        // Zephyr splits its lists of files at spaces, and then misses the first half of a path.
        var missing = result
            .Lines.Select(line => line.Split("File not found: ", 2))
            .FirstOrDefault(parts => parts is [_, _]);
        return
            missing is [_, var half]
            && result.Command.Arguments.Any(argument =>
                WorkFolder.ForCMake(argument).StartsWith($"{half.Trim()} ", StringComparison.Ordinal)
            )
            ? "Zephyr cannot build in a path with a space. Move the application and the current folder to one without. "
            : "";
    }

    [GeneratedRegex(
        @"\berror:|^CMake Error|undefined reference|will not fit|warning: attempt to assign",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Complaint();

    [GeneratedRegex(@"^(ninja: build stopped|\[[0-9]+/[0-9]+\] |-- Configuring incomplete)")]
    private static partial Regex Consequence();

    [GeneratedRegex("region [`'](?<region>\\w+)':? overflowed by (?<bytes>[0-9]+) bytes")]
    private static partial Regex Overflow();

    // Ninja's name for the step that builds the bootloader inside the application's build.
    [GeneratedRegex(@"^FAILED: \S*mcuboot(_subimage)?-build\b")]
    private static partial Regex BootloaderFailed();
}
