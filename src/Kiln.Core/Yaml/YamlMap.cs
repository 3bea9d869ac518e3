using System.ComponentModel;

namespace Kiln.Core;

/// <summary>A YAML map whose keys match in any letter case, with its merge keys applied.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class YamlMap
{
    private readonly YamlValue _owner;

    internal YamlMap(YamlValue owner, IReadOnlyList<(YamlValue Key, YamlValue Value)> entries) =>
        (_owner, Entries) = (owner, entries);

    /// <summary>In the file's order.</summary>
    public IReadOnlyList<(YamlValue Key, YamlValue Value)> Entries { get; }

    /// <summary>Null if the key is missing or has no value.</summary>
    public YamlValue? this[string key] =>
        Entries
            .Where(entry => !entry.Value.IsEmpty && entry.Key.AsText().Equals(key, StringComparison.OrdinalIgnoreCase))
            .Select(entry => entry.Value)
            .FirstOrDefault();

    public YamlValue Require(string key) =>
        this[key] ?? throw _owner.Error($"{_owner.Label} needs a value for '{key}'.");

    /// <summary>
    /// Refuses a file whose <c>format</c> is newer than <paramref name="newestKnown"/>. Call it before looking at the
    /// keys, which a newer format may have added to.
    /// </summary>
    public void CheckFormat(int newestKnown)
    {
        if (this["format"] is { } format && format.AsNumber(min: 1) > newestKnown)
        {
            throw format.Error(
                $"this file has format {format.AsText()}, but this Kiln reads up to {newestKnown}. Update Kiln."
            );
        }
    }
}
