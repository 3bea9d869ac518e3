using System.CommandLine;

namespace Kiln.Cli.Flashing;

internal static class MonitorCommand
{
    public static Option<string?> LogOption() =>
        DeviceOptions.Text("--log", "FILE", "Add the console's lines to this file.");

    public static Command Create()
    {
        var (device, log) = (new DeviceOptions(), LogOption());
        var command = new Command("monitor", "Show a board's console, and type into its shell. Ctrl-C ends it.")
        {
            log,
        };
        device.All.ToList().ForEach(command.Add);
        command.SetAction(
            async (parsed, cancellation) =>
            {
                await using var view = new MonitorView(parsed, parsed.GetValue(log), cancellation);
                await view.StartAsync(device.ToPort(parsed), waitForPort: false);
                await view.Completion;
            }
        );
        return command;
    }
}
