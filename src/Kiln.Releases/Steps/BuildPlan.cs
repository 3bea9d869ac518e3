using Kiln.Boards;
using Kiln.Core;

namespace Kiln.Releases;

/// <summary>A board cannot have a feature or a type that was asked for.</summary>
public sealed class ImpossibleBuildException(string message) : InputException(message);

/// <summary>A build's type and features, once it is known that its board can have them.</summary>
internal sealed record BuildPlan(Variant Type, IReadOnlyList<Variant> Features, Variant? WithoutDfu)
{
    public bool HasDfu => WithoutDfu is null;

    /// <summary>The layout's file if the command or the recipe names one, as an absolute path.</summary>
    public string? NamedLayout { get; init; }

    /// <summary>All that applies. On a board without room for updates, that includes the no_dfu type.</summary>
    public IEnumerable<Variant> Variants => new[] { Type, WithoutDfu }.OfType<Variant>().Distinct().Concat(Features);

    public static BuildPlan Of(BuildRequest request)
    {
        var named = request.Layout ?? request.Recipe.Layout?.Replace("{board}", request.Board.Name);
        return Of(request.Recipe, request.Board, request.Type, request.Features) with
        {
            // The SDK would resolve a relative path elsewhere, and go on without a word if it found nothing.
            NamedLayout =
                named is null ? null
                : File.Exists(named) ? Path.GetFullPath(named)
                : throw new InputException($"The layout '{named}' does not exist."),
        };
    }

    public static BuildPlan Of(Recipe recipe, BoardProfile board, string typeName, IEnumerable<string> featureNames)
    {
        var type = Variant.Get(recipe.Types, typeName, "build type");
        List<Variant> features =
        [
            .. featureNames
                .Select(name => Variant.Get(recipe.Features, name, "feature"))
                .Distinct()
                .OrderBy(feature => feature.Name, StringComparer.Ordinal),
        ];
        foreach (var variant in features.Prepend(type))
        {
            if (Obstacle(variant, recipe, board, type) is { } reason)
            {
                throw new ImpossibleBuildException(
                    $"{(variant == type ? "--type" : "--with")} {variant.Name} {reason}"
                );
            }
        }

        return new(
            type,
            features,
            type.Dfu is false ? type
                : board.CanUpdate ? null
                : Variant.Get(recipe.Types, "no_dfu", "build type")
        );
    }

    private static string? Obstacle(Variant variant, Recipe recipe, BoardProfile board, Variant type)
    {
        var larger = board
            .FlashSizes.Where(size => board.WithFlashSize(size).CanUpdate)
            .Select(BoardProfile.SizeName)
            .ToList();
        return variant switch
        {
            { Dfu: true } when board.Boot is null =>
                $"needs MCUboot and a second slot for DFU, and {board.Name} has no room for them. Leave it out, or choose another board.",
            { Dfu: true } when !board.CanUpdate =>
                $"needs a second slot for updates, and {board.Name} has no room for one in {BoardProfile.SizeName(board.Flash.Size)} of flash. Leave it out"
                    + (larger is [] ? "." : $", or use --flash-size {string.Join(" or ", larger)}."),
            { Dfu: true } when type.Dfu is false =>
                $"needs MCUboot, which a {type.Name} build leaves out. Choose another --type.",
            { Platforms: not [] } when !variant.Platforms.Contains(board.Platform, StringComparer.OrdinalIgnoreCase) =>
                $"is for {string.Join(" and ", variant.Platforms)} boards, and {board.Name} is not one. Leave it out.",
            _ when recipe.Builder == BuilderKind.Cmake && variant is not { Config: [], ConfFiles: [] } =>
                $"is made of Kconfig options, which {recipe.Name} does not have: it is not a Zephyr application. Leave it out.",
            _ => null,
        };
    }
}
