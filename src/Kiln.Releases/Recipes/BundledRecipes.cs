using Kiln.Core;

namespace Kiln.Releases;

/// <summary>The contents of images/, which are embedded so that Kiln works away from its checkout.</summary>
internal static class BundledRecipes
{
    private static readonly IReadOnlyDictionary<string, byte[]> Files = EmbeddedFiles.Read(
        typeof(Recipe).Assembly,
        "images"
    );

    public static IReadOnlyList<string> Names { get; } = [.. Files.Keys.Select(path => path.Split('/')[0]).Distinct()];

    public static Recipe? Find(string name) =>
        Names
            .Where(known => new[] { known, $"{known}-app" }.Contains(name, StringComparer.OrdinalIgnoreCase))
            .Select(known => $"{known}/{Recipe.FileName}")
            .Select(path => YamlFile.Parse(TextInput.Decode(Files[path], path), $"images/{path}"))
            .Select(root => RecipeReader.Read(root, folder: null))
            .FirstOrDefault();

    public static IEnumerable<(string Path, byte[] Content)> FilesOf(string name) =>
        Files
            .Where(file => file.Key.StartsWith($"{name}/", StringComparison.Ordinal))
            .Select(file => (file.Key[(name.Length + 1)..], file.Value));

    /// <summary>Writes a recipe's sources into the work folder, and returns where they are.</summary>
    public static string Unpack(string name, WorkFolder work)
    {
        foreach (var (path, content) in FilesOf(name))
        {
            work.Write($"source/{name}/{path}", content);
        }

        return Path.Join(work.Path, "source", name);
    }
}
