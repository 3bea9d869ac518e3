using Kiln.Core;

namespace Kiln.Flashing.Tests;

/// <summary>The real OpenOCD reads Kiln's commands. It is never let near an adapter, and opens no port.</summary>
public class RealOpenOcdTests : ProbeFixture
{
    private string _program;

    [SetUp]
    public void Find() => _program = Judge.Require("KILN_TEST_OPENOCD", "the path of OpenOCD");

    [Test]
    public async Task It_takes_the_configuration_for_flashing_and_for_debugging()
    {
        var debug = new DebugRequest(Folder.Write("app.elf", "\u007FELF"))
        {
            Board = "nrf52840dk",
            Via = "openocd",
            Probe = "1",
            DryRun = true,
        };
        foreach (
            var commands in new[] { (await PlanAsync())[0], CommandsOf((await DebugSession.PlanAsync(debug)).Server) }
        )
        {
            var result = await RunAsync([.. commands.TakeWhile(command => command != "init"), "echo [target names]"]);

            Assert.That(
                (result.ExitCode, result.Lines.Contains("nrf52.cpu")),
                Is.EqualTo((0, true)),
                string.Join('\n', result.Lines)
            );
        }
    }

    [TestCase(false)]
    [TestCase(true)]
    public async Task It_knows_every_command_for_the_chip_and_fails_only_for_want_of_one(bool otherVendor)
    {
        // The dummy adapter has only JTAG, for which the chip's script gives no register length.
        Folder.Write("target/swj-dp.tcl", "proc swj_newdap {chip tag args} {jtag newtap $chip $tag -irlen 4}");
        var plan = await PlanAsync(otherVendor ? Acme("openocd", "acme1x", "stm32f7x") with { Erase = true } : null);
        var setup = plan[0]
            .TakeWhile(command => command != "init")
            .Skip(1)
            .Where(command => !command.StartsWith("transport"));
        var ours = plan.SelectMany(call => call.SkipWhile(command => command != "init").Skip(1).SkipLast(1))
            .Distinct()
            .ToList();
        string[] mistakes = ["flash write_imag a.bin", "dump_image a.bin", "verify_image a.bin zero bin"];
        var result = await RunAsync([
            "adapter driver dummy",
            "transport select jtag",
            .. setup,
            "target init",
            "flash init",
            "catch init",
            .. ours.Concat(mistakes).Select(command => $"echo \"\\n[catch {{{command}}}]|{command}\""),
        ]);

        // Tcl's own error is 1, and OpenOCD's for a command's syntax and arguments are -601 and below.
        var outcomes = result
            .Lines.Select(line => line.Split('|'))
            .Where(parts => parts.Length == 2 && int.TryParse(parts[0], out _))
            .ToList();
        Assert.That(outcomes, Has.Count.EqualTo(ours.Count + mistakes.Length));
        Assert.That(
            outcomes.Where(parts => int.Parse(parts[0]) is 1 or (<= -601 and > -700)).Select(parts => parts[1]),
            Is.EqualTo(mistakes)
        );
    }

    private static string[] CommandsOf(ToolCommand command) => [.. command.Arguments.Where(word => word != "-c")];

    private async Task<List<string[]>> PlanAsync(FlashRequest request = null)
    {
        var result = await Flasher.FlashAsync(
            request ?? Request(Whole) with { Via = "openocd", Probe = "1", Erase = true, Recover = true, DryRun = true }
        );
        return [.. result.Plan.Steps.Where(step => step.Command is not null).Select(step => CommandsOf(step.Command))];
    }

    private Task<ToolResult> RunAsync(string[] commands) =>
        new ToolRunner().RunAsync(
            new(_program, [.. commands.Append("shutdown").SelectMany(command => new[] { "-c", command })])
            {
                WorkingFolder = Folder.Path,
                Timeout = TimeSpan.FromMinutes(1),
            }
        );
}
