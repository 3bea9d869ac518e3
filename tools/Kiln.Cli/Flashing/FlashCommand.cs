using System.CommandLine;
using System.Text.Json.Nodes;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Flashing;

namespace Kiln.Cli.Flashing;

internal static class FlashCommand
{
    public static Command Create()
    {
        var options = new FlashOptions();
        var command = new Command("flash", "Write firmware to a board, verify it and reset the board.")
        {
            options.Target,
        };
        options.All.ToList().ForEach(command.Add);
        command.SetAction(
            async (parsed, cancellation) =>
            {
                if (
                    parsed.GetValue(options.Smp) is { } given
                    && SmpSteps.Parse(given) is var step and not SmpSteps.Upload
                )
                {
                    await SmpSteps.RunAsync(step, options.ToPort(parsed, step), parsed, cancellation);
                    return 0;
                }

                var request = options.ToRequest(parsed);
                if (parsed.GetValue(options.Every))
                {
                    return await FlashAllAsync(request, parsed, cancellation);
                }

                await (
                    parsed.GetValue(options.Monitor)
                        ? FlashAndMonitorAsync(request, options, parsed, cancellation)
                        : FlashAsync(request, parsed, Terminal.Document, cancellation)
                );
                return 0;
            }
        );
        return command;
    }

    private static async Task<FlashResult> FlashAsync(
        FlashRequest request,
        ParseResult parsed,
        Action<JsonObject> printJson,
        CancellationToken cancellation
    )
    {
        FlashResult result;
        using (var progress = new FlashProgressBars(parsed))
        {
            result = await Flasher.FlashAsync(request, progress, progress.Logger, cancellation);
        }

        if (parsed.WantsJson())
        {
            printJson(FlashOutput.ToJson(result));
        }
        else
        {
            FlashOutput.Print(result, uploadOnly: request.Activation == SmpActivation.None);
        }

        return result;
    }

    private static async Task<int> FlashAllAsync(
        FlashRequest request,
        ParseResult parsed,
        CancellationToken cancellation
    )
    {
        IReadOnlyList<FlashResult> results;
        using (var progress = new FlashProgressBars(parsed))
        {
            results = await Flasher.FlashAllAsync(request, progress, progress.Logger, cancellation);
        }

        if (parsed.WantsJson())
        {
            Terminal.Document(new JsonObject { ["boards"] = new JsonArray([.. results.Select(FlashOutput.ToJson)]) });
        }
        else
        {
            FlashOutput.PrintAll(results, uploadOnly: request.Activation == SmpActivation.None);
        }

        return results.Any(result => result.Error is not null) ? ErrorReport.Failed : 0;
    }

    // Behind a J-Link the console is opened before the reset, since the pairing code is among the first lines.
    private static async Task FlashAndMonitorAsync(
        FlashRequest request,
        FlashOptions options,
        ParseResult parsed,
        CancellationToken cancellation
    )
    {
        await using var view = new MonitorView(parsed, parsed.GetValue(options.Log), cancellation);
        var named = options.Device.ToPort(parsed) with { Port = parsed.GetValue(options.MonitorPort), Probe = null };
        var flashing = request with
        {
            BeforeReset = async console =>
            {
                named = named.Port is null ? named with { Probe = console.Probe, Board = console.Board } : named;
                try
                {
                    await view.StartAsync(named, waitForPort: false);
                }
                catch (KilnException)
                {
                    // The board is still reset. The second try below reports why it has no console.
                }
            },
        };
        var result = await FlashAsync(flashing, parsed, json => Terminal.Event("flashed", json), cancellation);
        if (!view.IsStarted)
        {
            var viaPort = result.Plan.Method is "smp" or "dfu" or "sctool";
            await view.StartAsync(
                viaPort && named.Port is null ? named with { Port = result.Device } : named,
                waitForPort: viaPort
            );
        }

        await view.Completion;
    }
}
