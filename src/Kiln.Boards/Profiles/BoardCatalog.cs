using Kiln.Core;

namespace Kiln.Boards;

/// <summary>No profile has that name.</summary>
public sealed class UnknownBoardException(string name, IEnumerable<string> known)
    : InputException(
        $"Unknown board '{name}'.{Spelling.Suggestion(name, known)} The boards are {string.Join(", ", known)}."
    );

/// <summary>A set of boards that can be asked for by name.</summary>
public sealed class BoardCatalog
{
    // A bundled board is read when it is first needed, since a command mostly needs one.
    private readonly List<Entry> _entries;

    public BoardCatalog(IEnumerable<BoardProfile> boards)
        : this(boards.Select(Entry.Of)) { }

    private BoardCatalog(IEnumerable<Entry> entries) =>
        _entries = [.. entries.OrderBy(entry => entry.Name, StringComparer.Ordinal)];

    /// <summary>The boards that come with Kiln.</summary>
    public static BoardCatalog Bundled { get; } =
        new(BoardFolder.Bundled.Select(folder => new Entry(folder.Name, new(() => BoardReader.Read(folder)))));

    /// <summary>Sorted by name.</summary>
    public IReadOnlyList<BoardProfile> All => field ??= [.. _entries.Select(entry => entry.Board.Value)];

    /// <summary>Takes Kiln's name or Zephyr's, old or new, in any letter case.</summary>
    public BoardProfile? Find(string name) =>
        _entries.Find(entry => entry.Name.Equals(name.Trim(), StringComparison.OrdinalIgnoreCase))?.Board.Value
        // A variant has the Zephyr name of its base.
        ?? All.Where(board => board.IsCalled(name)).MinBy(board => board.BasedOn is not null);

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
                    .Select(Entry.Of)
                    .Concat(_entries)
                    .DistinctBy(entry => entry.Name, StringComparer.OrdinalIgnoreCase)
            )
            : this;

    private sealed record Entry(string Name, Lazy<BoardProfile> Board)
    {
        public static Entry Of(BoardProfile board) => new(board.Name, new(board));
    }
}
