using Kiln.Boards;
using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>One value of <c>--via</c>.</summary>
/// <param name="CheckOptions">Refuses options that the method cannot honour, before anything is built.</param>
internal sealed record FlashMethod(
    string Name,
    bool UsesPort,
    Action<FlashRequest> CheckOptions,
    Func<Firmware, FlashRequest, IFlashJob> CreateJob
)
{
    public static IReadOnlyList<FlashMethod> All { get; } =
    [
        new(NrfutilJob.Method, UsesPort: false, NrfutilJob.CheckOptions, NrfutilJob.Create),
        new(SmpJob.Method, UsesPort: true, SmpJob.CheckOptions, SmpJob.Create),
    ];

    /// <summary>The named method, else the board's best among those that can use the given port or probe.</summary>
    public static FlashMethod Choose(FlashRequest request, BoardProfile? board)
    {
        var offered = board is null ? All : [.. board.FlashMethods.Select(Find).OfType<FlashMethod>()];
        var method = request.Via is { } via
            ? Find(via)
                ?? throw new InputException(
                    $"Unknown method '{via}'.{Spelling.Suggestion(via, Names(All))} --via takes {string.Join(" or ", Names(All))}."
                )
            : offered
                .Concat(All)
                .First(method =>
                    request.Port is not null ? method.UsesPort : request.Probe is null || !method.UsesPort
                );
        if (!offered.Contains(method))
        {
            throw new InputException(
                $"{board!.Name} cannot be flashed with {method.Name}. "
                    + (
                        offered.Count > 0
                            ? $"Use --via {string.Join(" or ", Names(offered))}."
                            : "Its board.yml lists no method that Kiln has."
                    )
            );
        }

        method.CheckOptions(request);
        return method;
    }

    private static FlashMethod? Find(string name) =>
        All.FirstOrDefault(method => method.Name.Equals(name.Trim(), StringComparison.OrdinalIgnoreCase));

    private static IEnumerable<string> Names(IEnumerable<FlashMethod> methods) => methods.Select(method => method.Name);
}
