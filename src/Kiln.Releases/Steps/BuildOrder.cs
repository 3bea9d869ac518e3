using Kiln.Boards;
using Kiln.Core;
using Microsoft.Extensions.Logging;

namespace Kiln.Releases;

/// <summary>One application for some boards and types, as a user asks for it.</summary>
/// <param name="Recipe">The application.</param>
public sealed record BuildOrder(Recipe Recipe)
{
    /// <summary>Names separated by commas, or <c>all</c>, which leaves the impossible ones out. Default: the recipe's.</summary>
    public string? Boards { get; init; }

    /// <summary>Each board is built as each of these.</summary>
    public IReadOnlyList<string> Types { get; init; } = [BuildRequest.DefaultType];

    /// <inheritdoc cref="BuildRequest.Features"/>
    public IReadOnlyList<string> Features { get; init; } = [];

    /// <summary>For the boards that come with several sizes of flash.</summary>
    public long? FlashSize { get; init; }

    /// <inheritdoc cref="BuildRequest.Layout"/>
    public string? Layout { get; init; }

    /// <inheritdoc cref="BuildRequest.Version"/>
    public FirmwareVersion? Version { get; init; }

    /// <inheritdoc cref="BuildRequest.WriteVersionFile"/>
    public bool WriteVersionFile { get; init; }

    /// <summary>The private key's PEM file. Default: the recipe's signer, else the development key.</summary>
    public string? KeyPath { get; init; }

    /// <inheritdoc cref="BuildRequest.MatterFolder"/>
    public string? MatterFolder { get; init; }

    /// <inheritdoc cref="BuildRequest.Container"/>
    public string? Container { get; init; }

    /// <inheritdoc cref="BuildRequest.Toolchain"/>
    public Toolchain Toolchain { get; init; }

    /// <inheritdoc cref="BuildRequest.CMakeArguments"/>
    public IReadOnlyList<string> CMakeArguments { get; init; } = [];

    /// <inheritdoc cref="BuildRequest.WorkFolder"/>
    public string WorkFolder { get; init; } = BuildRequest.DefaultWorkFolder;

    /// <summary>Each release is <c>app/board/type/version</c> below this.</summary>
    public string OutputFolder { get; init; } = ReleaseSteps.DefaultOutputFolder;

    /// <summary>How many builds run at once. Default: one for each core.</summary>
    public int? Jobs { get; init; }

    internal bool IsForAllBoards =>
        (Boards ?? "").Split(',', StringSplitOptions.TrimEntries).Contains("all", StringComparer.OrdinalIgnoreCase);

    internal static Toolchain ParseToolchain(string? name) =>
        EnumNames.Parse<Toolchain>(name ?? "auto")
        ?? throw new InputException($"--toolchain takes clang or gnu, not '{name}'.");

    /// <summary>Refuses what is impossible before anything is built or written.</summary>
    internal IReadOnlyList<BuildJob> Plan(BoardCatalog catalog, ILogger logger)
    {
        var boards = Recipe.SelectBoards(Boards, catalog);
        // An unset variable in a script must not turn a release into a debug build.
        if (Types is [])
        {
            throw new InputException("--type is empty. Name a build type.");
        }

        return BuildMatrix.Plan(Recipe, boards, Types, Features, FlashSize, IsForAllBoards ? logger : null);
    }

    internal async Task<List<BuildRequest>> RequestsAsync(
        IEnumerable<BuildJob> jobs,
        StateFolder state,
        CancellationToken cancellation
    )
    {
        var key = await SigningKey.ForAsync(Recipe, KeyPath, state, cancellation);
        return
        [
            .. jobs.Select(job => new BuildRequest(Recipe, job.Board, key)
            {
                Type = job.Type,
                Features = job.Features,
                Layout = Layout,
                Version = Version,
                WriteVersionFile = WriteVersionFile,
                MatterFolder = MatterFolder,
                Container = Container,
                Toolchain = Toolchain,
                CMakeArguments = CMakeArguments,
                WorkFolder = WorkFolder,
            }),
        ];
    }
}
