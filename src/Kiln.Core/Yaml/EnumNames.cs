using System.ComponentModel;
using System.Text.Json;

namespace Kiln.Core;

/// <summary>How files and output spell an enumeration's members: <c>SwapUsingMove</c> is <c>swap-using-move</c>.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class EnumNames
{
    public static string Of<T>(T value)
        where T : struct, Enum => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());

    public static IEnumerable<string> All<T>()
        where T : struct, Enum => Enum.GetValues<T>().Select(Of);

    /// <summary>Takes any letter case, and underscores for hyphens. Null if no member has that name.</summary>
    public static T? Parse<T>(string text)
        where T : struct, Enum =>
        Enum.GetValues<T>()
            .Where(value => Of(value).Equals(text.Trim().Replace('_', '-'), StringComparison.OrdinalIgnoreCase))
            .Select(value => (T?)value)
            .FirstOrDefault();
}
