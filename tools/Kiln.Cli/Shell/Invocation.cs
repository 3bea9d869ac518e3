using System.CommandLine;
using System.Text.Json.Nodes;
using Kiln.Core;
using Microsoft.Extensions.Logging;

namespace Kiln.Cli.Shell;

/// <summary>The options that every command has.</summary>
internal static class Invocation
{
    public static bool WantsJson(this ParseResult parsed) => parsed.GetValue(CommonOptions.Json);

    /// <summary>Prints a command's result as one JSON document or as text, whichever was asked for.</summary>
    public static void Result(this ParseResult parsed, JsonNode document, Action printText)
    {
        if (parsed.WantsJson())
        {
            Terminal.Document(document);
        }
        else
        {
            printText();
        }
    }

    public static StateFolder State(this ParseResult parsed) =>
        StateFolder.Resolve(parsed.GetValue(CommonOptions.State));

    public static ILogger Logger(this ParseResult parsed) =>
        new LineLogger(Terminal.Note, parsed.GetValue(CommonOptions.Verbose) ? LogLevel.Debug : LogLevel.Information);
}
