using Kiln.Core;

namespace Kiln.Releases;

/// <summary>Some builds of a matrix failed, or all did for different reasons.</summary>
internal sealed class MatrixException(
    IReadOnlyList<(string Board, string Type, KilnException Error)> failures,
    int total
) : KilnException($"{failures.Count} of {total} builds failed.")
{
    public override IReadOnlyList<string> Details =>
        [
            .. failures.SelectMany(failure =>
                failure
                    .Error.Details.Select(line => "  " + line)
                    .Prepend($"{failure.Board} ({failure.Type}): {failure.Error.Message}")
            ),
        ];

    /// <summary>Null without failures. Where every build failed alike, that one error.</summary>
    public static KilnException? Of(IReadOnlyList<(string Board, string Type, KilnException Error)> failures, int total)
    {
        if (failures is [])
        {
            return null;
        }

        var first = failures[0].Error;
        return failures.Count == total && failures.All(failure => failure.Error.Message == first.Message)
            ? first
            : new MatrixException(failures, total);
    }
}
