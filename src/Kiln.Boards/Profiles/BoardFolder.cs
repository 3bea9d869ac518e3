using Kiln.Core;

namespace Kiln.Boards;

/// <summary>The files of one board, on the disk or embedded in Kiln.</summary>
/// <param name="Find">Reads a file of the folder; null if there is none of that name.</param>
internal sealed record BoardFolder(string Name, Func<string, YamlValue?> Find)
{
    public const string ProfileName = "board.yml";

    private const string DefaultsName = "defaults.yml";

    // Parsed once, since many boards share a base.
    private static readonly Dictionary<string, Lazy<YamlValue>> Embedded = EmbeddedFiles
        .Read(typeof(BoardFolder).Assembly, "boards")
        .ToDictionary(
            file => file.Key,
            file => new Lazy<YamlValue>(() =>
                YamlFile.Parse(TextInput.Decode(file.Value, file.Key), $"boards/{file.Key}")
            )
        );

    /// <summary>Null for a bundled board.</summary>
    public string? Path { get; private init; }

    /// <summary>The file beside the bundled boards that has what a board.yml may leave out.</summary>
    public static YamlValue Defaults => Embedded[DefaultsName].Value;

    public static IEnumerable<BoardFolder> Bundled =>
        Embedded
            .Keys.Where(path => path != DefaultsName)
            .Select(path => path.Split('/')[0])
            .Distinct()
            .Select(name => new BoardFolder(name, file => Embedded.GetValueOrDefault($"{name}/{file}")?.Value));

    public static BoardFolder OnDisk(string folder)
    {
        if (PathOf(folder, ProfileName) is null)
        {
            throw new InputException($"{folder} has no {ProfileName}, so it is not a board.");
        }

        var found = new DirectoryInfo(folder);
        return new(found.Name, file => PathOf(folder, file) is { } path ? YamlFile.Read(path) : null)
        {
            Path = found.FullName,
        };
    }

    public static string? PathOf(string folder, string file) =>
        Directory.Exists(folder)
            ? Directory
                .GetFiles(folder, file, new EnumerationOptions { MatchCasing = MatchCasing.CaseInsensitive })
                .Max(StringComparer.Ordinal)
            : null;
}
