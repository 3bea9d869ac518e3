namespace Kiln.Core;

/// <summary>Bytes in hexadecimal as people paste them: after <c>hex:</c> or <c>0x</c>, in groups, in lines, in quotes.</summary>
internal static class PastedHex
{
    /// <summary>Null unless the text is whole bytes and nothing else.</summary>
    public static byte[]? Parse(string text) =>
        Digits(text) is { } digits && digits.Length % 2 == 0 ? Convert.FromHexString(digits) : null;

    /// <summary>The digits alone. Null if the text has none, or has anything but digits and their packaging.</summary>
    public static string? Digits(string text)
    {
        var groups = Without("hex:", text.Trim().Trim('"', '\''))
            .Replace(':', ' ')
            .Replace(',', ' ')
            .Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        var digits = string.Concat(groups.Select(group => Without("0x", group)));
        return digits.Length > 0 && digits.All(char.IsAsciiHexDigit) ? digits : null;
    }

    private static string Without(string prefix, string text) =>
        text.StartsWith(prefix, StringComparison.OrdinalIgnoreCase) ? text[prefix.Length..] : text;
}
