using Kiln.Core;

namespace Kiln.Boards;

/// <summary>The files of one board, on the disk or embedded in Kiln.</summary>
/// <param name="Find">Reads a file of the folder; null if there is none of that name.</param>
internal sealed record BoardFolder(string Name, Func<string, YamlValue?> Find)
{
    public const string ProfileName = "board.yml";

    // Parsed once, since many boards share a base.
    private static readonly Dictionary<string, Lazy<YamlValue>> Embedded = EmbeddedFiles
        .Read(typeof(BoardFolder).Assembly, "boards")
        .ToDictionary(
            file => file.Key,
            file => new Lazy<YamlValue>(() =>
                YamlFile.Parse(TextInput.Decode(file.Value, file.Key), $"boards/{file.Key}")
            )
        );

    public static IEnumerable<BoardFolder> Bundled =>
        Embedded
            .Keys.Select(path => path.Split('/')[0])
            .Distinct()
            .Select(name => new BoardFolder(name, file => Embedded.GetValueOrDefault($"{name}/{file}")?.Value));

    public static BoardFolder OnDisk(string folder) =>
        PathOf(folder, ProfileName) is null
            ? throw new InputException($"{folder} has no {ProfileName}, so it is not a board.")
            : new(new DirectoryInfo(folder).Name, file =>
                PathOf(folder, file) is { } path ? YamlFile.Read(path) : null
            );

    public static string? PathOf(string folder, string file) =>
        Directory.Exists(folder)
            ? Directory
                .GetFiles(folder, file, new EnumerationOptions { MatchCasing = MatchCasing.CaseInsensitive })
                .Max(StringComparer.Ordinal)
            : null;
}
