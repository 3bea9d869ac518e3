using System.CommandLine;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;

namespace Kiln.Cli.Tests;

/// <summary>What a released version offered is still there. The analyzer guards the public members themselves.</summary>
public class ReleasedInterfaceTests
{
    private const BindingFlags Declared =
        BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.DeclaredOnly;

    [Test]
    public void Every_command_flag_and_argument_is_kept() =>
        Released.AssertKept("commands.txt", All(CommandTree.Create()).SelectMany(Abilities));

    /// <summary>The interop tests check them in real output too, as far as a run without faults or hardware shows them.</summary>
    [Test]
    public void Every_JSON_key_and_event_is_still_written_somewhere()
    {
        var names =
            from folder in new[] { "src", "tools/Kiln.Cli" }
            from file in Directory.GetFiles(Repository.PathOf(folder), "*.cs", SearchOption.AllDirectories)
            from found in Regex.Matches(
                File.ReadAllText(file),
                """\["(?<name>\w+)"\] =|(\.With\(|\.Event\(|\.Insert\(0,|Write[A-Z]\w+\()\s*"(?<name>\w+)"|=> \(\s*"(?<name>[a-z]\w*)",\s+(\[\]|new |[\w.]+[ (])"""
            )
            let name = found.Groups["name"].Value
            // Names in capitals are environment variables.
            where name.Any(char.IsLower)
            select name;

        Released.AssertKept("json-names.txt", names);
    }

    /// <summary>A new required or abstract member breaks a program, although nothing has gone.</summary>
    [Test]
    public void No_type_demands_more_of_those_who_make_or_implement_it()
    {
        var types = Directory
            .GetDirectories(Repository.PathOf("src"))
            .SelectMany(folder => Assembly.Load(Path.GetFileName(folder)).ExportedTypes);

        Released.AssertKept("demands.txt", types.Select(type => $"{type.FullName}: {Demands(type)}".TrimEnd()));
    }

    private static string Demands(Type type) =>
        string.Join(
            ' ',
            type.GetMembers(Declared)
                .Where(member =>
                    member is MethodInfo { IsAbstract: true } || member.IsDefined(typeof(RequiredMemberAttribute))
                )
                .Select(member => member.Name)
                .Order(StringComparer.Ordinal)
        );

    private static IEnumerable<Command> All(Command command) => command.Subcommands.SelectMany(All).Prepend(command);

    // A line for each thing that a script may rely on, so that taking more is no break.
    private static IEnumerable<string> Abilities(Command command)
    {
        var name = command.FullName();
        string[] names = [name, .. command.Aliases.Select(alias => $"{name} is also {alias}")];
        var flags =
            from option in command.Options
            from spelling in option.Aliases.Prepend(option.Name)
            from ability in Counts(option.Arity).Concat(option.Recursive ? ["applies below"] : [])
            select $"{name} {spelling} {ability}";
        var arguments =
            from argument in command.Arguments.Index()
            from ability in Counts(argument.Item.Arity)
            select $"{name} argument {argument.Index + 1} {ability}";
        var required = command.Options.Where(option => option.Required).Select(option => option.Name);
        var needed = command.Arguments.Count(argument => argument.Arity.MinimumNumberOfValues > 0);
        return
        [
            .. names,
            .. flags,
            .. arguments,
            $"{name} needs {needed} arguments and [{string.Join(' ', required)}]",
        ];
    }

    private static IEnumerable<string> Counts(ArgumentArity arity) =>
        new[] { "takes none", "takes one", "takes several" }.Where(
            (_, count) => count >= arity.MinimumNumberOfValues && count <= arity.MaximumNumberOfValues
        );
}
