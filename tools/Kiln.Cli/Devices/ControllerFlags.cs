using System.CommandLine;
using Kiln.Cli.Shell;
using Kiln.Matter.Controller;

namespace Kiln.Cli.Devices;

/// <summary>What every command that speaks to devices has in common.</summary>
internal static class ControllerFlags
{
    /// <summary>Gives the command <c>--interface</c>, and an action that runs with the controller open.</summary>
    public static Command WithController(
        this Command command,
        Func<ParseResult, MatterController, CancellationToken, Task> action
    )
    {
        var networkInterface = command.Text("--interface", "NAME", "Use only this network interface.");
        command.SetAction(
            async (parsed, cancellation) =>
            {
                await using var controller = await MatterController.OpenAsync(
                    parsed.State(),
                    parsed.GetValue(networkInterface),
                    parsed.Logger()
                );
                await action(parsed, controller, cancellation);
            }
        );
        return command;
    }

    public static Argument<string> Node(this Command command) =>
        command.Positional<string>("NODE", "A node id from 'kiln device list'.");

    public static RemoteDevice Device(this MatterController controller, string? typed) =>
        controller.Device(PairedDevice.ParseId(typed!));
}
