using System.CommandLine;
using System.Numerics;
using Kiln.Core;

namespace Kiln.Cli.Shell;

/// <summary>
/// Adds options that behave as the Python tools' do: where one is given twice, as SDK scripts do when they append a
/// user's extra arguments, the last one counts.
/// </summary>
internal static class Flags
{
    public static Option<bool> Switch(this Command command, string name, string description, params string[] aliases) =>
        command.With(new Option<bool>(name, aliases) { Description = description, Arity = ArgumentArity.Zero });

    public static Option<string?> Text(
        this Command command,
        string name,
        string helpName,
        string description,
        params string[] aliases
    ) =>
        command.With(
            new Option<string?>(name, aliases)
            {
                Description = description,
                HelpName = helpName,
                CustomParser = result => result.Tokens[^1].Value,
            }
        );

    public static Option<T?> Number<T>(this Command command, string name, string description, params string[] aliases)
        where T : struct, IBinaryInteger<T>, IMinMaxValue<T> =>
        command.With(CommonOptions.Number<T>(name, description, aliases: aliases));

    public static Option<uint?> Size(this Command command, string name, string description, params string[] aliases) =>
        command.Parsed<uint>(name, "SIZE", description, aliases, "a size such as 0x200 or 32K", text =>
            Numbers.TryParseSize(text, out var size) && size <= uint.MaxValue ? (uint)size : null
        );

    public static Option<T?> Choice<T>(
        this Command command,
        string name,
        string description,
        (string Name, T Value)[] choices,
        params string[] aliases
    )
        where T : struct, Enum
    {
        var names = string.Join('|', Array.ConvertAll(choices, choice => choice.Name));
        return command.Parsed<T>(name, names, description, aliases, names, text =>
            Array.FindIndex(choices, choice => choice.Name.Equals(text, StringComparison.OrdinalIgnoreCase))
                is var at
                    and >= 0
                ? choices[at].Value
                : null
        );
    }

    /// <summary>An option that takes one of a few words.</summary>
    public static Option<string?> Word(
        this Command command,
        string name,
        string choices,
        string description,
        params string[] aliases
    )
    {
        var option = command.Text(name, choices, description, aliases);
        option.CustomParser = result =>
        {
            var given = result.Tokens[^1].Value;
            var word = Array.Find(choices.Split('|'), choice =>
                choice.Equals(given, StringComparison.OrdinalIgnoreCase)
            );
            if (word is null)
            {
                result.AddError($"{name} takes {choices}, not '{given}'.");
            }

            return word;
        };
        return option;
    }

    /// <summary>An option with two values that may be repeated. Read it with <see cref="GetPairs"/>.</summary>
    public static Option<string[]> Pairs(
        this Command command,
        string name,
        string helpName,
        string description,
        params string[] aliases
    ) =>
        command.With(
            new Option<string[]>(name, aliases)
            {
                Description = description,
                HelpName = helpName,
                Arity = new(2, 2),
            }
        );

    public static List<(string First, string Second)> GetPairs(this ParseResult parsed, Option<string[]> option)
    {
        // The parser would make the empty array of an absent option by reflection.
        var words = parsed.GetResult(option) is null ? [] : parsed.GetValue(option) ?? [];
        List<(string, string)> pairs = [];
        for (var index = 0; index < words.Length; index += 2)
        {
            pairs.Add(
                index + 1 < words.Length
                    ? (words[index], words[index + 1])
                    : throw new InputException($"{option.Name} takes two values each time.")
            );
        }

        return pairs;
    }

    public static Option<T> Needed<T>(this Option<T> option, bool needed = true)
    {
        option.Required = needed;
        return option;
    }

    public static Argument<T> Positional<T>(this Command command, string name, string description)
    {
        var argument = new Argument<T>(name) { Description = description };
        argument.Arity = typeof(T).IsArray ? ArgumentArity.OneOrMore : ArgumentArity.ExactlyOne;
        command.Add(argument);
        return argument;
    }

    public static uint ParseNumber(string text, string what, uint max = uint.MaxValue) =>
        Numbers.TryParse(text, out var value) && value <= max
            ? (uint)value
            : throw new InputException($"{what} must be a number from 0 to {max} (0x{max:X}), not '{text}'.");

    private static Option<T?> Parsed<T>(
        this Command command,
        string name,
        string helpName,
        string description,
        string[] aliases,
        string expected,
        Func<string, T?> parse
    )
        where T : struct =>
        command.With(
            new Option<T?>(name, aliases)
            {
                Description = description,
                HelpName = helpName,
                CustomParser = result =>
                {
                    var value = parse(result.Tokens[^1].Value);
                    if (value is null)
                    {
                        result.AddError($"{name} takes {expected}, not '{result.Tokens[^1].Value}'.");
                    }

                    return value;
                },
            }
        );

    public static Option<T> With<T>(this Command command, Option<T> option)
    {
        option.AllowMultipleArgumentsPerToken = true;
        command.Add(option);
        return option;
    }
}
