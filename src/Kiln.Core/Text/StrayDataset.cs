using System.Text.RegularExpressions;

namespace Kiln.Core;

/// <summary>A Thread dataset in a place that takes none. An error that quoted it would show the network key.</summary>
internal static partial class StrayDataset
{
    public static bool IsIn(string text) => Dataset().IsMatch(text);

    public static string Hide(string text) => Dataset().Replace(text, "(a Thread dataset, not repeated)");

    // Longer than a SHA-256, and with the type and length of a network key.
    [GeneratedRegex("(?<![0-9a-fA-F])(?=[0-9a-fA-F]{65})[0-9a-fA-F]*0510[0-9a-fA-F]+")]
    private static partial Regex Dataset();
}
