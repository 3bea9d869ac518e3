using System.Collections.ObjectModel;

namespace Kiln.Core;

/// <summary>One run of an outside program, as a value that can be shown before it is run.</summary>
/// <param name="Program">A name to look for on the PATH, or a path.</param>
public sealed record ToolCommand(string Program, IReadOnlyList<string> Arguments)
{
    public string? WorkingFolder { get; init; }

    /// <summary>Changes to Kiln's own environment; null removes a variable.</summary>
    public IReadOnlyDictionary<string, string?> Environment { get; init; } = ReadOnlyDictionary<string, string?>.Empty;

    public TimeSpan? Timeout { get; init; }

    /// <summary>A sentence on how to get the program, for the error when it is missing.</summary>
    public string? InstallHint { get; init; }

    /// <summary>The command as it would be typed into a POSIX shell. It is for display only.</summary>
    public override string ToString() => string.Join(' ', Arguments.Prepend(Program).Select(Quote));

    private static string Quote(string word) =>
        word.Length > 0 && word.All(c => char.IsAsciiLetterOrDigit(c) || "-_./:=,+@%".Contains(c))
            ? word
            : $"'{word.Replace("'", @"'\''")}'";
}
