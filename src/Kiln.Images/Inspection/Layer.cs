namespace Kiln.Images;

/// <summary>One fact about a layer.</summary>
/// <param name="Number">The value, where it is a number that <paramref name="Text"/> spells for a reader.</param>
public sealed record LayerField(string Name, string Text, long? Number = null);

/// <summary>A file, or a part of one, and what is inside it.</summary>
/// <param name="Format">
/// A stable name such as <c>matter-ota</c> or <c>mcuboot</c>; <c>data</c> for anything unknown.
/// </param>
/// <param name="Problems">Damage, and signatures that do not verify.</param>
public sealed record Layer(
    string Name,
    string Format,
    long Size,
    IReadOnlyList<LayerField> Fields,
    IReadOnlyList<string> Warnings,
    IReadOnlyList<string> Problems,
    IReadOnlyList<Layer> Children
)
{
    /// <summary>Neither this layer nor any inside it has a problem.</summary>
    public bool IsSound => Problems.Count == 0 && Children.All(child => child.IsSound);

    /// <summary>The first layer of a format, here or further in.</summary>
    public Layer? Find(string format) =>
        Format == format
            ? this
            : Children.Select(child => child.Find(format)).FirstOrDefault(found => found is not null);
}
