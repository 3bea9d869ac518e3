using Kiln.Core;

namespace Kiln.Boards;

public sealed class UnknownBoardException(string name, IEnumerable<string> known)
    : InputException(
        $"Unknown board '{name}'.{Spelling.Suggestion(name, known)} The boards are {string.Join(", ", known)}."
    );

/// <summary>A set of boards that can be asked for by name.</summary>
public sealed class BoardCatalog(IEnumerable<BoardProfile> boards)
{
    private static readonly Lazy<BoardCatalog> LazyBundled = new(ReadBundled);

    /// <summary>The boards that come with Kiln.</summary>
    public static BoardCatalog Bundled => LazyBundled.Value;

    /// <summary>Sorted by name.</summary>
    public IReadOnlyList<BoardProfile> All { get; } = [.. boards.OrderBy(board => board.Name, StringComparer.Ordinal)];

    /// <summary>Takes Kiln's name or Zephyr's, old or new, in any letter case.</summary>
    public BoardProfile? Find(string name) => All.FirstOrDefault(board => board.IsCalled(name));

    /// <inheritdoc cref="Find"/>
    /// <exception cref="UnknownBoardException"/>
    public BoardProfile Get(string name) =>
        Find(name) ?? throw new UnknownBoardException(name, All.Select(board => board.Name));

    private static BoardCatalog ReadBundled()
    {
        var files = EmbeddedFiles.Read(typeof(BoardCatalog).Assembly, "boards");
        YamlValue Open(string path) => YamlFile.Parse(TextInput.Decode(files[path], path), $"boards/{path}");
        return new(
            files
                .Keys.Select(path => path.Split('/')[0])
                .Distinct()
                .Select(name => BoardReader.Read(name, file => Open($"{name}/{file}")))
        );
    }
}
