using System.CommandLine;
using Kiln.Cli.Devices;
using Kiln.Cli.Serving;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Ota;

namespace Kiln.Cli.Updating;

internal static class RolloutCommand
{
    public static Command Create() =>
        new("rollout", "Steer the roll-out that 'kiln update --canary' or '--batch' began.")
        {
            Steer("status", "Show where the latest roll-out stands.", book =>
                book.Latest ?? throw new KilnException("There has been no roll-out.")
            ),
            Steer("pause", "Start no further wave.", book => book.Set(RolloutState.Paused)),
            Resume(),
            Steer("cancel", "End it after the wave that is under way. Its images are not withdrawn.", book =>
                book.Set(RolloutState.Cancelled)
            ),
        };

    public static async Task RunAsync(ParseResult parsed, Rollout rollout, CancellationToken cancellation)
    {
        if (await rollout.RunAsync(cancellation) is not { } status)
        {
            Terminal.Note("Another Kiln process is running the roll-out, and goes on with it.");
            return;
        }

        if (parsed.WantsJson())
        {
            Terminal.Event("rollout", ProviderJson.Rollout(status));
        }

        status.EnsureSuccess();
        Terminal.Note(status.Summary);
    }

    private static Command Steer(string name, string description, Func<RolloutBook, RolloutStatus> action)
    {
        var command = new Command(name, description);
        command.SetAction(parsed =>
        {
            using var ledger = new Ledger(parsed.State());
            var status = action(new RolloutBook(ledger));
            parsed.Result(ProviderJson.Rollout(status), () =>
                status.Results.Select(result => result.Message).Append(status.Summary).ToList().ForEach(Terminal.Line)
            );
        });
        return command;
    }

    private static Command Resume()
    {
        var command = new Command(
            "resume",
            "Go on after a pause or a crash, in this process if no other is running it."
        );
        var provider = new ProviderFlags(command, withImages: false);
        return command.WithController(
            async (parsed, controller, cancellation) =>
            {
                using var ledger = new Ledger(parsed.State());
                new RolloutBook(ledger).Set(RolloutState.Running);
                using var printer = new EventPrinter(
                    parsed.WantsJson(),
                    ImageLibrary.Of([], ledger),
                    new DeviceLog(ledger)
                );
                await RunAsync(
                    parsed,
                    new Rollout(controller, ledger, provider.Options(parsed), printer),
                    cancellation
                );
            }
        );
    }
}
