namespace Kiln.Core.Tests;

public class ToolRunnerTests
{
    [SetUp]
    public void RequireShell() => Judge.RequireLinux("the tools are shell commands");

    [Test]
    public async Task Arguments_reach_the_tool_untouched_and_a_failure_shows_the_command()
    {
        var result = await new ToolRunner().RunAsync(new("sh", ["-c", "echo \"$0\"; exit 3", "a b;$HOME"]));

        var report = ErrorReport.From(Assert.Throws<ToolFailedException>(() => result.EnsureSuccess()));
        Assert.That(
            report.Lines,
            Is.EqualTo(
                new[]
                {
                    "error: sh failed with exit code 3.",
                    "  $ sh -c 'echo \"$0\"; exit 3' 'a b;$HOME'",
                    "  a b;$HOME",
                }
            )
        );
    }

    [Test]
    public void A_missing_tool_comes_with_its_remedy() =>
        Assert.That(
            () => new ToolRunner("").RunAsync(new("sh", []) { InstallHint = "Install a shell." }),
            Throws.TypeOf<ToolNotFoundException>().With.Message.EndsWith("PATH. Install a shell.")
        );

    [Test]
    public void A_tool_that_hangs_is_stopped() =>
        Assert.That(
            () => new ToolRunner().RunAsync(new("sleep", ["600"]) { Timeout = TimeSpan.FromMilliseconds(50) }),
            Throws.TypeOf<ToolTimeoutException>()
        );
}
