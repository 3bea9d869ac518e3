using System.CommandLine;
using System.Text.RegularExpressions;
using CliWrap.Buffered;
using Kiln.Cli.Shell;

namespace Kiln.Cli.Tests;

/// <summary>What Kiln says about its own command line must be true.</summary>
public class HelpTests
{
    [Test]
    public void Every_command_has_an_example()
    {
        var bare = All(CommandTree.Create()).Where(command => !HelpWithExamples.Of(command).Any());

        Assert.That(bare.Select(command => command.FullName()), Is.Empty);
    }

    [Test]
    public void Every_command_line_in_the_help_and_the_manual_parses()
    {
        var examples = Embedded.Text("examples.txt").Split('\n');
        var shown = Directory
            .GetFiles(Repository.PathOf("docs"), "*.md")
            .Append(Repository.PathOf("README.md"))
            .SelectMany(page =>
                Regex
                    .Matches(
                        File.ReadAllText(page).Replace("\\\n", " "),
                        @"(?m)^ *(kiln .*)|(?<=^\|.*\| )`(kiln [^`]*)`(?=[^|]*\|$)"
                    )
                    .Where(found => found.Groups[1].Success || page.EndsWith("coming-from.md"))
            )
            .Select(found => found.Groups[1].Value + found.Groups[2].Value)
            .Where(line => !line.Contains("FLAGS"));
        var lines = examples.Concat(shown).Where(line => line.StartsWith("kiln ")).ToList();

        Assert.That(lines, Has.Count.GreaterThan(100));
        Assert.Multiple(() =>
        {
            foreach (var line in lines)
            {
                var command = Regex.Replace(line["kiln ".Length..], " +[#>&|].*", "");
                var words = Regex
                    .Matches(command, @"'(?<word>[^']*)'|""(?<word>[^""]*)""|(?<word>\S+)")
                    .Select(found => found.Groups["word"].Value)
                    .ToArray();
                Assert.That(() => UsageErrors.ThrowIfAny(CommandTree.Create().Parse(words)), Throws.Nothing, line);
            }
        });
    }

    [TestCase("image sign -v 1 -H 32 -S 1m --json in out", true)]
    [TestCase("image sign -v 1 -H 32 -S 1m --pad-heder in out", true)]
    [TestCase("image sign --version", true)]
    [TestCase("image verify a b", true)]
    [TestCase("ota create -v 1", true)]
    [TestCase("build blinky --state s -b all -- -DA=1", true)]
    [TestCase("image sign --key --help", false)]
    [TestCase("ota create -h", false)]
    [TestCase("build /?", false)]
    [TestCase("image sing", false)]
    public void A_shortcut_parses_as_the_whole_tree_does(string line, bool isShort)
    {
        var words = line.Split(' ');
        string Outcome(Command root)
        {
            var parsed = root.Parse(words);
            try
            {
                UsageErrors.ThrowIfAny(parsed);
                return $"{parsed.CommandResult.Command.FullName()} {parsed.Action.GetType()} {parsed.WantsJson()}";
            }
            catch (Core.InputException error)
            {
                return error.Message;
            }
        }

        Assert.That(CommandTree.For(words).Subcommands.Count == 1, Is.EqualTo(isShort));
        Assert.That(Outcome(CommandTree.For(words)), Is.EqualTo(Outcome(CommandTree.Create())));
    }

    [Test]
    public void Every_link_in_the_manual_leads_to_a_file_and_a_heading()
    {
        var broken =
            from page in Directory.GetFiles(Repository.PathOf("docs"), "*.md").Append(Repository.PathOf("README.md"))
            from link in Regex.Matches(File.ReadAllText(page), @"\]\((?!https?:)([^)#]*)#?([^)]*)\)")
            let target = link.Groups[1].Length == 0
                ? page
                : Path.Join(Path.GetDirectoryName(page), link.Groups[1].Value)
            where !Path.Exists(target) || (link.Groups[2].Length > 0 && !Anchors(target).Contains(link.Groups[2].Value))
            select $"{Path.GetFileName(page)}: {link.Value}";

        Assert.That(broken, Is.Empty);
    }

    [Test]
    public async Task Help_ends_with_the_examples_even_where_arguments_are_missing()
    {
        using var folder = new TempFolder();

        var run = await new KilnProcess(folder).RunAsync("ota", "show", "--help");

        Assert.That(run.ExitCode, Is.Zero, run.ToString);
        Assert.That(run.Output.ReplaceLineEndings("\n"), Does.EndWith("Examples:\n  kiln ota show firmware.ota\n"));
    }

    [TestCase("cat", "catalog")]
    [TestCase("image pack d", "dfu-zip dongle")]
    [TestCase("device read --int", "--interface")]
    [TestCase("build blinky --board nrf52", "nrf52840dk nrf52840dongle")]
    [TestCase("image keygen -t rsa", "rsa-2048 rsa-3072")]
    [TestCase("sim --blank --fr", "--fresh")]
    [TestCase("inspect ", "")]
    public async Task Bash_completes(string typed, string expected)
    {
        Judge.RequireLinux("the script is run by bash");
        var script =
            """eval "$(kiln completion bash)"; COMP_WORDS=(kiln "$@"); COMP_CWORD=$#; _kiln; echo "${COMPREPLY[*]}" """;

        var run = await CliWrap
            .Cli.Wrap("bash")
            .WithArguments(["-c", script, "bash", .. typed.Split(' ')])
            .WithEnvironmentVariables(variables =>
                variables.Set(
                    "PATH",
                    $"{Path.GetDirectoryName(KilnProcess.Executable)}:{Environment.GetEnvironmentVariable("PATH")}"
                )
            )
            .ExecuteBufferedAsync();

        Assert.That(run.StandardOutput.Trim(), Is.EqualTo(expected));
    }

    [TestCase(true, "TERM=xterm")]
    [TestCase(true, "WT_SESSION=1")]
    [TestCase(true, "TERM=xterm", "NO_COLOR=")]
    [TestCase(false, "TERM=xterm", "NO_COLOR=1")]
    [TestCase(false, "TERM=dumb")]
    [TestCase(false, "OS=Windows_NT")]
    public void Escape_sequences_go_only_to_a_terminal_that_wants_them(bool expected, params string[] variables)
    {
        var set = variables.Select(pair => pair.Split('=')).ToDictionary(pair => pair[0], pair => pair[1]);

        Assert.That(TerminalState.MovesCursor(name => set.GetValueOrDefault(name)), Is.EqualTo(expected));
    }

    private static IEnumerable<Command> All(Command command) => command.Subcommands.SelectMany(All).Prepend(command);

    private static IEnumerable<string> Anchors(string page) =>
        File.ReadLines(page)
            .Where(line => line.StartsWith('#'))
            .Select(line =>
                Regex.Replace(line.TrimStart('#', ' ').ToLowerInvariant(), "[^a-z0-9 _-]", "").Replace(' ', '-')
            );
}
