using System.CommandLine;
using System.CommandLine.Parsing;
using Kiln.Cli.Devices;
using Kiln.Core;

namespace Kiln.Cli.Shell;

/// <summary>Turns the parser's complaints into one message, in place of its page of help and exit code 1.</summary>
internal static class UsageErrors
{
    public static void ThrowIfAny(ParseResult parsed)
    {
        // Help and --version answer whatever else is wrong.
        if (parsed.Action is { ClearsParseErrors: true })
        {
            return;
        }

        var command = parsed.CommandResult.Command;
        var problem =
            UnknownOption(parsed) is { } option
                ? $"Unknown option '{option}'.{Spelling.Suggestion(option, OptionNames(command))}"
            : parsed.UnmatchedTokens is [var word, ..] && command.Subcommands.Count > 0
                ? $"Unknown command '{word}'.{Spelling.Suggestion(word, command.Subcommands.Select(sub => sub.Name))}"
            : parsed.UnmatchedTokens.Count > 0 && NetworkFlags.AreIn(parsed)
                ? "There is a word too many, which is not repeated as it may be a secret. Put quotes around a value with spaces."
            : parsed.Errors is [var first, ..] ? first.Message
            : null;
        if (problem is not null)
        {
            throw new InputException($"{problem} See '{command.FullName()} --help'.");
        }
    }

    // The parser would hand a mistyped option to any positional argument that has room for it.
    private static string? UnknownOption(ParseResult parsed)
    {
        bool IsPositional(string word) =>
            parsed.UnmatchedTokens.Contains(word)
            || parsed.CommandResult.Children.Any(child =>
                child is ArgumentResult && child.Tokens.Any(token => token.Value == word)
            );
        return parsed
            .Tokens.TakeWhile(token => token.Type != TokenType.DoubleDash)
            .FirstOrDefault(token =>
                token is { Type: not TokenType.Option, Value: ['-', not (>= '0' and <= '9'), ..] }
                && IsPositional(token.Value)
            )
            ?.Value.Split('=')[0];
    }

    private static IEnumerable<string> OptionNames(Command command) =>
        command
            .Options.Concat([CommonOptions.Json, CommonOptions.State, CommonOptions.Verbose])
            .Select(option => option.Name);
}
