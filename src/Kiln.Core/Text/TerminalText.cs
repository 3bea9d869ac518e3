using System.ComponentModel;
using System.Globalization;

namespace Kiln.Core;

/// <summary>Keeps text from devices and files from acting on a terminal.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class TerminalText
{
    /// <summary>Spells out the characters with which a name could move the cursor, start a line or reorder text.</summary>
    public static string Escape(string text) =>
        text.AsSpan().ContainsAnyExceptInRange(' ', '~') && text.Any(IsUnsafe)
            ? string.Concat(text.Select(c => IsUnsafe(c) ? $"\\u{(int)c:x4}" : c.ToString()))
            : text;

    private static bool IsUnsafe(char c) =>
        c != '\t'
        && char.GetUnicodeCategory(c)
            is UnicodeCategory.Control
                or UnicodeCategory.Format
                or UnicodeCategory.LineSeparator
                or UnicodeCategory.ParagraphSeparator;
}
