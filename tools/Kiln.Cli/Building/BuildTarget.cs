using System.CommandLine;
using System.CommandLine.Parsing;
using Kiln.Core;
using Kiln.Releases;

namespace Kiln.Cli.Building;

/// <summary>The application, its boards and CMake's arguments, as build and menuconfig take them.</summary>
internal sealed class BuildTarget
{
    public Argument<string[]> Words { get; } =
        new("APP")
        {
            Description =
                "A folder with a kiln.yml, or a bundled recipe such as blinky. Default: the current folder. Words after -- go to CMake.",
        };

    public Option<string[]> Board { get; } =
        new("--board", "-b")
        {
            Description = "Boards separated by commas, or all. 'kiln boards' lists them.",
            HelpName = "BOARD",
        };

    /// <param name="fallback">The boards to take if none is named.</param>
    public (string? App, BuildOrder Order) Read(ParseResult parsed, string fallback = "")
    {
        // The parser gives the words on both sides of -- to the same argument.
        var all = parsed.GetValue(Words) ?? [];
        var forCMake = parsed.Tokens.SkipWhile(token => token.Type != TokenType.DoubleDash).Skip(1).Count();
        if (all[..^forCMake] is [_, var extra, ..])
        {
            throw new InputException(
                $"Unexpected '{extra}'. Name one application, put commas between boards, and put CMake's arguments after --."
            );
        }

        var app = all[..^forCMake].FirstOrDefault();
        return (
            app,
            new(Recipe.Resolve(app))
            {
                Boards = string.Join(',', BuildOptions.Items(parsed, Board).DefaultIfEmpty(fallback)),
                CMakeArguments = all[^forCMake..],
            }
        );
    }
}
