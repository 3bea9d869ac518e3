using System.ComponentModel;
using System.Globalization;

namespace Kiln.Core;

/// <summary>Numbers as people type them: <c>65521</c> or <c>0xFFF1</c>, and sizes also as <c>32K</c> or <c>4m</c>.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class Numbers
{
    public static bool TryParse(ReadOnlySpan<char> text, out ulong value)
    {
        text = text.Trim();
        return text.StartsWith("0x", StringComparison.OrdinalIgnoreCase)
            ? ulong.TryParse(text[2..], NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out value)
            : ulong.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out value);
    }

    /// <summary>K and M are powers of 1024, with or without a following B or iB.</summary>
    public static bool TryParseSize(ReadOnlySpan<char> text, out ulong value)
    {
        text = text.Trim();
        var unitStart = text.IndexOfAny("kKmM");
        if (unitStart < 0)
        {
            return TryParse(text, out value);
        }

        var shift = text[unitStart..].ToString().ToUpperInvariant() switch
        {
            "K" or "KB" or "KIB" => 10,
            "M" or "MB" or "MIB" => 20,
            _ => 0,
        };
        var valid = TryParse(text[..unitStart], out var count) && shift > 0 && count <= ulong.MaxValue >> shift;
        value = valid ? count << shift : 0;
        return valid;
    }
}
