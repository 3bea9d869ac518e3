using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;

namespace Kiln.Cli.Shell;

/// <summary>The usual help, and below it the command's lines from <c>examples.txt</c>.</summary>
internal sealed class HelpWithExamples(HelpAction usual) : SynchronousCommandLineAction
{
    private const int MostShown = 5;

    public override bool ClearsParseErrors => true;

    /// <summary>A group of commands has the first examples of its members.</summary>
    public static IEnumerable<string> Of(Command command) =>
        Embedded
            .Text("examples.txt")
            .Split('\n', StringSplitOptions.TrimEntries)
            .Where(line => $"{line} ".StartsWith($"{command.FullName()} ", StringComparison.Ordinal))
            .Take(MostShown);

    public override int Invoke(ParseResult parseResult)
    {
        var exitCode = usual.Invoke(parseResult);
        Terminal.Line("Examples:");
        Of(parseResult.CommandResult.Command).ToList().ForEach(example => Terminal.Line($"  {example}"));
        return exitCode;
    }
}
