using Kiln.Core;

namespace Kiln.Boards;

/// <summary>No profile has that name.</summary>
public sealed class UnknownBoardException(string name, IEnumerable<string> known)
    : InputException(
        $"Unknown board '{name}'.{Spelling.Suggestion(name, known)} The boards are {string.Join(", ", known)}."
    );

/// <summary>A set of boards that can be asked for by name.</summary>
public sealed class BoardCatalog(IEnumerable<BoardProfile> boards)
{
    private static readonly Lazy<BoardCatalog> LazyBundled = new(() =>
        new(BoardFolder.Bundled.Select(BoardReader.Read))
    );

    /// <summary>The boards that come with Kiln.</summary>
    public static BoardCatalog Bundled => LazyBundled.Value;

    /// <summary>Sorted by name.</summary>
    public IReadOnlyList<BoardProfile> All { get; } = [.. boards.OrderBy(board => board.Name, StringComparer.Ordinal)];

    /// <summary>Takes Kiln's name or Zephyr's, old or new, in any letter case.</summary>
    public BoardProfile? Find(string name) =>
        All.Where(board => board.IsCalled(name))
            // A variant has the Zephyr name of its base.
            .OrderBy(board =>
                (!board.Name.Equals(name.Trim(), StringComparison.OrdinalIgnoreCase), board.BasedOn is not null)
            )
            .FirstOrDefault();

    /// <inheritdoc cref="Find"/>
    /// <exception cref="UnknownBoardException"/>
    public BoardProfile Get(string name) =>
        Find(name) ?? throw new UnknownBoardException(name, All.Select(board => board.Name));

    /// <summary>
    /// The bundled boards and the user's: each subfolder of <c>boards</c> in the state folder, of the folders in
    /// <c>KILN_BOARDS</c>, and of <c>kiln-boards</c> in the current folder. A later one replaces one of its name.
    /// </summary>
    public static BoardCatalog Load(StateFolder state)
    {
        var named = (Environment.GetEnvironmentVariable("KILN_BOARDS") ?? "").Split(
            Path.PathSeparator,
            StringSplitOptions.RemoveEmptyEntries
        );
        return named.FirstOrDefault(folder => !Directory.Exists(folder)) is { } missing
            ? throw new InputException($"KILN_BOARDS names {missing}, which is not a folder.")
            : named
                .Aggregate(Bundled.With(Path.Join(state.Path, "boards")), (catalog, folder) => catalog.With(folder))
                .WithProject(Environment.CurrentDirectory);
    }

    /// <summary>These boards, and those in a project's <c>kiln-boards</c> folder.</summary>
    public BoardCatalog WithProject(string? folder) => folder is null ? this : With(Path.Join(folder, "kiln-boards"));

    private BoardCatalog With(string root) =>
        Directory.Exists(root)
            ? new(
                Directory
                    .GetDirectories(root)
                    .Where(folder => BoardFolder.PathOf(folder, BoardFolder.ProfileName) is not null)
                    .Select(BoardProfile.Load)
                    .Concat(All)
                    .DistinctBy(board => board.Name, StringComparer.OrdinalIgnoreCase)
            )
            : this;
}
