using System.Text.RegularExpressions;
using Kiln.Core;

namespace Kiln.Releases;

/// <summary>Finds what matters in the output of a failed build, which ends with a long tail of consequences.</summary>
internal static partial class BuildErrors
{
    private const int LinesShown = 12;
    private const int LineLength = 300;

    public static IReadOnlyList<string> Excerpt(IReadOnlyList<string> output)
    {
        var lines = output.Where(line => line.Trim().Length > 0).ToList();
        var first = lines.FindIndex(Complaint().IsMatch);
        var complaint = lines.Skip(first).TakeWhile(line => !Consequence().IsMatch(line));
        var isExplained = first >= 0 && !BareFailure().IsMatch(lines[first]);
        var shown =
            !isExplained && FailedStep(lines) is [_, ..] step ? step
            : first < 0 ? lines.TakeLast(LinesShown)
            // These only say that a script has failed. Its own words come before them.
            : complaint.Take(2).Any(Verdict().IsMatch)
                ? lines
                    .Take(first)
                    .Reverse()
                    .TakeWhile(line => !Status().IsMatch(line))
                    .Take(LinesShown / 2)
                    .Reverse()
                    .Concat(complaint)
            : complaint;
        return [.. shown.Take(LinesShown).Select(line => line.Length > LineLength ? line[..LineLength] + "..." : line)];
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

        if (result.Lines.Any(line => line.Contains("No available targets are compatible", StringComparison.Ordinal)))
        {
            return "This clang lacks the board's processor, as Apple's lacks RISC-V. Put LLVM's own first on the PATH, or pass --toolchain gnu. ";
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

    // Ninja prints the step's name, its command and then its output. Python ends with the reason; others begin with it.
    private static List<string> FailedStep(List<string> lines)
    {
        var output = lines
            .SkipWhile(line => !line.StartsWith("FAILED: ", StringComparison.Ordinal))
            .Skip(2)
            .TakeWhile(line => !Consequence().IsMatch(line))
            .ToList();
        return output.Contains("Traceback (most recent call last):") ? [.. output.TakeLast(LinesShown)] : output;
    }

    [GeneratedRegex("^FATAL ERROR: command exited|error: (ld returned|linker command failed)")]
    private static partial Regex BareFailure();

    [GeneratedRegex(
        @"\berror:|^CMake Error|undefined reference|will not fit|warning: attempt to assign",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Complaint();

    [GeneratedRegex(@"^(ninja: build stopped|\[[0-9]+/[0-9]+\] |-- Configuring incomplete)")]
    private static partial Regex Consequence();

    [GeneratedRegex("failed with return code|Aborting due to Kconfig warnings")]
    private static partial Regex Verdict();

    [GeneratedRegex("^(-- |Parsing |Loaded configuration|Merged configuration)")]
    private static partial Regex Status();

    [GeneratedRegex("region [`'](?<region>\\w+)':? overflowed by (?<bytes>[0-9]+) bytes")]
    private static partial Regex Overflow();

    // Ninja's name for the step that builds the bootloader inside the application's build.
    [GeneratedRegex(@"^FAILED: \S*mcuboot(_subimage)?-build\b")]
    private static partial Regex BootloaderFailed();
}
