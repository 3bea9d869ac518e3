using System.CommandLine;
using Kiln.Cli.Building;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Flashing;

namespace Kiln.Cli.Flashing;

internal static class FlashCommand
{
    public static Command Create()
    {
        var target = new Argument<string?>("APP|RELEASE|FILE")
        {
            Description =
                "An application, which is built first, a release's folder, or a HEX, BIN or ELF file. "
                + "Default: the current folder.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var board = Text("--board", "BOARD", "The board. A release knows its own.", "-b");
        var via = Text("--via", "METHOD", "nrfutil or smp. Default: smp with --port, else the board's first method.");
        var port = Text("--port", "PORT", "The serial port for smp, such as /dev/ttyACM0 or COM3.");
        var probe = Text("--probe", "SERIAL", "The J-Link for nrfutil. Default: the only one that is connected.");
        var erase = new Option<bool>("--erase")
        {
            Description = "Erase each core that is written as a whole, with its factory data and settings.",
        };
        var dryRun = new Option<bool>("--dry-run")
        {
            Description = "Print the plan and its commands, and touch no hardware.",
        };
        var build = new BuildOptions();
        var command = new Command("flash", "Write firmware to a board, verify it and reset the board.")
        {
            target,
            board,
            via,
            port,
            probe,
            erase,
            dryRun,
        };
        build.All.ToList().ForEach(command.Add);
        command.SetAction(
            async (parsed, cancellation) =>
            {
                var request = new FlashRequest(parsed.GetValue(target))
                {
                    Board = parsed.GetValue(board),
                    Via = parsed.GetValue(via),
                    Port = parsed.GetValue(port),
                    Probe = parsed.GetValue(probe),
                    Erase = parsed.GetValue(erase),
                    DryRun = parsed.GetValue(dryRun),
                    State = parsed.State(),
                    Build = async (recipe, profile, token) =>
                        (await build.BuildAsync(parsed, recipe, [profile], [], token))[0],
                };
                if (
                    !request.NeedsBuild
                    && build.All.FirstOrDefault(option => parsed.GetResult(option) is not null) is { } unused
                )
                {
                    throw new InputException(
                        $"{unused.Name} is for building, but {request.Target} is built already. Leave it out."
                    );
                }

                var result = await Flasher.FlashAsync(request, new FlashProgressLines(), parsed.Logger(), cancellation);
                if (parsed.WantsJson())
                {
                    Terminal.Document(FlashOutput.ToJson(result));
                }
                else
                {
                    FlashOutput.Print(result);
                }
            }
        );
        return command;
    }

    private static Option<string?> Text(string name, string value, string description, params string[] aliases) =>
        new(name, aliases) { Description = description, HelpName = value };
}
