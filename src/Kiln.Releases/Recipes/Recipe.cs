using Kiln.Boards;
using Kiln.Core;

namespace Kiln.Releases;

/// <summary>The tool that compiles a recipe.</summary>
internal enum BuilderKind
{
    /// <summary>A bare-metal CMake project, for which Kiln supplies the toolchain and the memory map.</summary>
    Cmake,

    /// <summary>A Zephyr or nRF Connect SDK application.</summary>
    West,
}

/// <summary>An outside program that signs, such as the client of an HSM.</summary>
/// <param name="PublicKeyPath">The PEM file against which each of its signatures is verified.</param>
public sealed record RecipeSigner(ToolCommand Command, string PublicKeyPath);

/// <summary>How to build one application: the contents of its kiln.yml.</summary>
public sealed record Recipe
{
    /// <summary>The name of a recipe in its folder.</summary>
    public const string FileName = "kiln.yml";

    /// <summary>The application's name in releases.</summary>
    public required string Name { get; init; }

    internal BuilderKind Builder { get; init; }

    /// <summary>
    /// The folder of the application's CMakeLists.txt. Null for a bundled recipe, whose sources are in Kiln.
    /// </summary>
    public string? SourceFolder { get; init; }

    /// <summary>The boards that the application supports; empty if it names none, and so takes any.</summary>
    public IReadOnlyList<string> Boards { get; init; } = [];

    /// <summary>The board to take where none is named; null if one has to be, unless there is just one.</summary>
    internal string? DefaultBoard { get; init; }

    /// <summary>For a build that names none.</summary>
    public FirmwareVersion? Version { get; init; }

    /// <summary>Null if left to the application's own configuration, like <see cref="ProductId"/>.</summary>
    public ushort? VendorId { get; init; }

    /// <summary>Null if left to the application's own configuration.</summary>
    public ushort? ProductId { get; init; }

    /// <summary>For west. Null leaves it to the SDK's age, and to whether the application has files for sysbuild.</summary>
    internal bool? Sysbuild { get; init; }

    /// <summary>For cmake: the linked program, relative to the build folder. Default: the name with .elf.</summary>
    internal string? Elf { get; init; }

    /// <summary>Given to CMake in every build.</summary>
    public IReadOnlyList<string> CMakeArguments { get; init; } = [];

    /// <summary>A folder in the Matter SDK's examples, which takes the place of <see cref="SourceFolder"/>.</summary>
    internal string? MatterExample { get; init; }

    /// <summary>The pm_static file, in which <c>{board}</c> stands for the board's name. Null looks for one.</summary>
    public string? Layout { get; init; }

    /// <summary>A number, or <c>auto</c> for one that follows from the version. Null takes the build's own.</summary>
    internal string? SecurityCounter { get; init; }

    internal IReadOnlyList<Variant> Types { get; init; } = Variant.BundledTypes;

    internal IReadOnlyList<Variant> Features { get; init; } = Variant.BundledFeatures;

    /// <summary>The limits that fail a build, in the order of kiln.yml.</summary>
    public IReadOnlyList<SizeBudget> Budgets { get; init; } = [];

    /// <summary>Null if the application is signed with a key file.</summary>
    public RecipeSigner? Signer { get; init; }

    /// <summary>The folder of kiln.yml; null for a bundled recipe.</summary>
    public string? Folder { get; init; }

    // A user cannot add a board to the list of a bundled recipe, so the board's folder brings the code for its chip.
    private bool TakesPorts => SourceFolder is null && Builder == BuilderKind.Cmake;

    private string PortName => $"{Name}.cmake";

    /// <summary>The names of the recipes that come with Kiln.</summary>
    internal static IReadOnlyList<string> BundledNames => BundledRecipes.Names;

    /// <summary>The bundled blinky, whatever the current folder holds.</summary>
    public static Recipe Sample => BundledRecipes.Find("blinky")!;

    /// <summary>
    /// Takes a folder with a kiln.yml, that file, or a bundled recipe's name. Null is the current folder.
    /// </summary>
    public static Recipe Resolve(string? app)
    {
        var path = string.IsNullOrEmpty(app) ? Environment.CurrentDirectory : app;
        if (FindFile(path) is { } file)
        {
            return RecipeReader.Read(YamlFile.Read(file), Path.GetDirectoryName(Path.GetFullPath(file)));
        }

        var bundled = $"The bundled recipes are: {string.Join(", ", BundledNames)}.";
        return BundledRecipes.Find(path)
            ?? throw new InputException(
                Directory.Exists(path)
                    ? $"{path} has no {FileName}. Write one, or name another folder or a bundled recipe. {bundled}"
                    : $"'{path}' is neither a folder with a {FileName} nor a bundled recipe."
                        + $"{Spelling.Suggestion(path, BundledNames)} {bundled}"
            );
    }

    /// <summary>Whether a folder has a kiln.yml.</summary>
    public static bool IsIn(string folder) => FindFile(folder) is not null;

    /// <summary>The boards that <c>--board</c> asks for: names separated by commas, or <c>all</c>.</summary>
    /// <param name="names">May be null if the recipe supports just one board, or has a default.</param>
    public IReadOnlyList<BoardProfile> SelectBoards(string? names, BoardCatalog? catalog = null)
    {
        catalog = (catalog ?? BoardCatalog.Bundled).WithProject(Folder);
        List<BoardProfile> listed = [.. Boards.Select(catalog.Get).Distinct()];
        IReadOnlyList<BoardProfile> Every() => listed is [] ? catalog.All : listed;
        string Names() => string.Join(", ", Every().Select(board => board.Name));
        BoardProfile Supported(string name)
        {
            var board = catalog.Get(name);
            if (
                listed is []
                || listed.Contains(board)
                || (TakesPorts && board.Folder is { } folder && File.Exists(Path.Join(folder, PortName)))
            )
            {
                return board;
            }

            throw new InputException(
                $"{Name} does not support {board.Name}. Its {FileName} lists {Names()}."
                    + (
                        TakesPorts && board.Folder is not null
                            ? $" To bring the chip's code, add {PortName} to {board.Folder}."
                            : ""
                    )
            );
        }

        IEnumerable<BoardProfile> Meant(string name) =>
            name.Equals("all", StringComparison.OrdinalIgnoreCase) ? Every() : [Supported(name)];

        return (names ?? "").Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries) switch
        {
            [] when DefaultBoard is not null => [Supported(DefaultBoard)],
            [] => Every() is [var only]
                ? [only]
                : throw new InputException($"Choose a board for {Name} with --board: {Names()}."),
            var asked => [.. asked.SelectMany(Meant).Distinct()],
        };
    }

    internal static string? FindFile(string path) =>
        Directory.Exists(path)
            ? Directory
                .GetFiles(path, FileName, new EnumerationOptions { MatchCasing = MatchCasing.CaseInsensitive })
                .Order(StringComparer.Ordinal)
                .LastOrDefault()
        : File.Exists(path) && Path.GetExtension(path).ToUpperInvariant() is ".YML" or ".YAML" ? path
        : null;
}
