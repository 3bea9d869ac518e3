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
    public const string DefaultType = "debug";

    internal const string ReleaseType = "release";

    /// <summary>debug or release, in any letter case.</summary>
    public string Type
    {
        get;
        init => field = ParseType(value);
    } = DefaultType;

    /// <summary>Null takes the application's VERSION file, or the recipe's version.</summary>
    public FirmwareVersion? Version { get; init; }

    /// <summary>Given to CMake after the recipe's own.</summary>
    public IReadOnlyList<string> CMakeArguments { get; init; } = [];

    public Toolchain Toolchain { get; init; }

    /// <summary>The compiler's files stay in <c>app/board/type</c> below this, so that the next build is quick.</summary>
    public string WorkFolder { get; init; } = Path.Join("artifacts", "build");

    /// <summary>Returns the name of a build type as Kiln spells it, or says which there are.</summary>
    public static string ParseType(string type)
    {
        string[] types = [DefaultType, ReleaseType];
        return types.FirstOrDefault(known => known.Equals(type.Trim(), StringComparison.OrdinalIgnoreCase))
            ?? throw new InputException(
                $"Unknown build type '{type}'.{Spelling.Suggestion(type, types)} The types are "
                    + $"{string.Join(", ", types)}."
            );
    }

    internal IEnumerable<string> UserArguments => Recipe.CMakeArguments.Concat(CMakeArguments);

    internal FirmwareVersion RequireVersion() =>
        Version
        ?? Recipe.Version
        ?? throw new InputException(
            $"{Recipe.Name} has no version. Pass --version, or add 'version: 1.0.0' to its {Recipe.FileName}."
        );
}
