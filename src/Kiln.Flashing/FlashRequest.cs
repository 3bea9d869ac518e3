using Kiln.Boards;
using Kiln.Core;
using Kiln.Releases;

namespace Kiln.Flashing;

/// <summary>What to flash, and how.</summary>
/// <param name="Target">
/// A release's folder, a HEX, BIN or ELF file, or an application as <see cref="Recipe.Resolve"/> takes it.
/// </param>
public sealed record FlashRequest(string? Target)
{
    /// <summary>A release knows its board, and is refused for another.</summary>
    public string? Board { get; init; }

    /// <summary>nrfutil or smp. Default: smp if a port is named, else the board's first method.</summary>
    public string? Via { get; init; }

    public string? Port { get; init; }

    /// <summary>A J-Link's serial number. Default: the only one that is connected.</summary>
    public string? Probe { get; init; }

    /// <summary>Erase each core that is written as a whole, with its factory data and settings.</summary>
    public bool Erase { get; init; }

    /// <summary>Stop once the plan is made. An application is still built.</summary>
    public bool DryRun { get; init; }

    /// <summary>Builds an application. Default: its own version, as a debug build, with the development key.</summary>
    public Func<Recipe, BoardProfile, CancellationToken, Task<Release>>? Build { get; init; }

    public StateFolder State
    {
        get => field ?? StateFolder.Resolve();
        init;
    }

    public ToolRunner Tools { get; init; } = new();

    public BoardCatalog Boards { get; init; } = BoardCatalog.Bundled;

    /// <summary>Whether the target is an application, which has to be built first.</summary>
    public bool NeedsBuild => string.IsNullOrEmpty(Target) || !(Release.Exists(Target) || NamesFile(Target));

    internal SmpTiming SmpTiming { get; init; } = new();

    // A mistyped file name should be reported as a missing file, not as an unknown recipe.
    private static bool NamesFile(string target) =>
        Path.GetExtension(target).ToUpperInvariant() switch
        {
            ".YML" or ".YAML" => false,
            ".HEX" or ".BIN" or ".ELF" => !Directory.Exists(target),
            _ => File.Exists(target),
        };
}
