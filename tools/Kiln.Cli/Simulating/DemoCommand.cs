using System.CommandLine;
using System.Text.Json.Nodes;
using Kiln.Cli.Serving;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Simulator;

namespace Kiln.Cli.Simulating;

internal static class DemoCommand
{
    public static Command Create()
    {
        var command = new Command(
            "demo",
            "Build blinky for three boards, flash virtual ones, pair them over Bluetooth and update them over Matter."
        );
        var folder = command.Text("--out", "DIR", "Where its files go. Default: artifacts/demo.");
        command.SetAction(
            async (parsed, cancellation) =>
            {
                // With --json the story goes to stderr, as progress.
                Action<string> print = parsed.WantsJson() ? Terminal.Note : Terminal.Line;
                var lines = new InlineProgress<DemoLine>(line => print(line.IsHeading ? line.Text : "   " + line.Text));
                var results = await new Demo(
                    parsed.GetValue(folder) ?? Path.Join("artifacts", "demo"),
                    lines,
                    parsed.Logger()
                ).RunAsync(cancellation);
                parsed.Result(new JsonObject { ["results"] = Json.ArrayOf(results, ProviderJson.Result) }, () => { });
            }
        );
        return command;
    }
}
