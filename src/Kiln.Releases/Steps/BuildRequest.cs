using Kiln.Boards;
using Kiln.Core;

namespace Kiln.Releases;

/// <summary>The compilers that the cmake builder can use.</summary>
public enum Toolchain
{
    /// <summary>clang and lld if both are installed, else a GNU cross compiler.</summary>
    Auto,
    Clang,
    Gnu,
}

/// <summary>One application for one board.</summary>
public sealed record BuildRequest(Recipe Recipe, BoardProfile Board, SigningKey Key)
{
    /// <summary>The type of a build that names none.</summary>
    public const string DefaultType = "debug";

    /// <summary>debug, release, no_dfu or one of the recipe's own, in any letter case.</summary>
    public string Type { get; init; } = DefaultType;

    /// <summary>rpc, smp, ota, lzma or the recipe's own.</summary>
    public IReadOnlyList<string> Features { get; init; } = [];

    /// <summary>A pm_static file, in place of the recipe's or the application's own.</summary>
    public string? Layout { get; init; }

    /// <summary>The Matter SDK's checkout. Default: KILN_MATTER, the one around the current folder, or the workspace's.</summary>
    public string? MatterFolder { get; init; }

    /// <summary>The image in which west runs; empty for the vendor's. Null runs it on this machine.</summary>
    public string? Container { get; init; }

    /// <summary>Change the application's VERSION file to <see cref="Version"/>, where it would otherwise be refused.</summary>
    public bool WriteVersionFile { get; init; }

    /// <summary>How many compilers may run at once. Null leaves it to Ninja.</summary>
    internal int? Threads { get; init; }

    /// <summary>Null takes the application's VERSION file, or the recipe's version.</summary>
    public FirmwareVersion? Version { get; init; }

    /// <summary>Given to CMake after the recipe's own.</summary>
    public IReadOnlyList<string> CMakeArguments { get; init; } = [];

    /// <summary>For the cmake builder.</summary>
    public Toolchain Toolchain { get; init; }

    /// <summary>The compiler's files stay in <c>app/board/type</c> below this, so that the next build is quick.</summary>
    public string WorkFolder { get; init; } = DefaultWorkFolder;

    internal static string DefaultWorkFolder { get; } = Path.Join("artifacts", "build");

    internal FirmwareVersion RequireVersion() =>
        Version
        ?? Recipe.Version
        ?? throw new InputException(
            $"{Recipe.Name} has no version. Pass --version, or add 'version: 1.0.0' to its {Recipe.FileName}."
        );
}
