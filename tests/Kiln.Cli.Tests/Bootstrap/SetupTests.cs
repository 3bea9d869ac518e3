using Kiln.Core;

namespace Kiln.Cli.Tests;

/// <summary>build/setup.sh on machines made of stand-ins, since a test must install nothing.</summary>
[System.Runtime.Versioning.SupportedOSPlatform("linux")]
public class SetupTests
{
    [TestCase("0", null)]
    [TestCase("1000", "true")]
    public async Task Root_and_CI_install_what_is_missing_at_once(string user, string ci)
    {
        var result = await SetUpAsync("apt-get", user, ci);

        Assert.That(result.ExitCode, Is.Zero, string.Join('\n', result.Lines));
        Assert.That(
            result.Lines,
            Has.One.EndsWith("--no-install-recommends lld ninja-build")
                .And.One.EndsWith("--no-install-recommends dotnet-sdk-10.0")
        );
    }

    [TestCase("apt-get", "  sudo apt-get install lld ninja-build")]
    [TestCase("dnf", "  sudo dnf install lld ninja-build dotnet-sdk-10.0")]
    [TestCase("pacman", "  sudo pacman -S lld ninja dotnet-sdk")]
    public async Task Others_get_the_exact_command_and_nothing_is_installed(string manager, string expected)
    {
        var result = await SetUpAsync(manager, "1000", null);

        Assert.That((result.ExitCode, result.Lines[^1], result.Lines.Count), Is.EqualTo((1, expected, 2)));
    }

    private static async Task<ToolResult> SetUpAsync(string manager, string user, string ci)
    {
        Judge.RequireLinux("the stand-ins are shell scripts");
        using var folder = new TempFolder();
        var tools = new ToolRunner();
        Dictionary<string, string> programs = new()
        {
            [manager] = $"echo {manager} \"$@\"",
            ["id"] = $"echo {user}",
            ["sudo"] = "exec \"$@\"",
            ["env"] = $"exec {tools.Find("env")} \"$@\"",
            ["apt-cache"] = "",
            ["clang"] = "",
            ["cmake"] = "",
        };
        foreach (var (name, body) in programs)
        {
            File.SetUnixFileMode(
                folder.Write(name, $"#!/bin/sh\n{body}\n"),
                UnixFileMode.UserRead | UnixFileMode.UserExecute
            );
        }

        return await new ToolRunner(folder.Path).RunAsync(
            new(tools.Find("bash"), ["-euc", "source \"$0\"; set_up . Package", Repository.PathOf("build/setup.sh")])
            {
                Environment = new Dictionary<string, string> { ["CI"] = ci, ["HOME"] = folder.Path },
            }
        );
    }
}
