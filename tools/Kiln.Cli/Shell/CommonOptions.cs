using System.CommandLine;
using System.Numerics;
using Kiln.Core;

namespace Kiln.Cli.Shell;

internal static class CommonOptions
{
    public static readonly Option<bool> Json = new("--json")
    {
        Description = "Print the result as JSON.",
        Recursive = true,
    };

    public static readonly Option<string?> State = new("--state")
    {
        Description = "The folder of keys, fabrics and the catalog. Default: KILN_STATE, else the user's data folder.",
        HelpName = "DIR",
        Recursive = true,
    };

    public static readonly Option<bool> Verbose = new("--verbose")
    {
        Description = "Show the details of each step on stderr.",
        Recursive = true,
    };

    /// <summary>An option that takes a decimal or 0x-prefixed number within a range.</summary>
    public static Option<T?> Number<T>(
        string name,
        string description,
        T? min = null,
        T? max = null,
        params string[] aliases
    )
        where T : struct, IBinaryInteger<T>, IMinMaxValue<T> =>
        new(name, aliases)
        {
            Description = description,
            HelpName = "N",
            CustomParser = result =>
            {
                var (text, low, high) = (result.Tokens[^1].Value, min ?? T.Zero, max ?? T.MaxValue);
                if (
                    Numbers.TryParse(text, out var value)
                    && value >= ulong.CreateChecked(low)
                    && value <= ulong.CreateChecked(high)
                )
                {
                    return T.CreateChecked(value);
                }

                result.AddError($"{name} takes a number from {low} to {high}, not '{text}'.");
                return null;
            },
        };
}
