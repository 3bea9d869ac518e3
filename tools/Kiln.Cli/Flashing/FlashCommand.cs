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

                if (parsed.GetValue(options.Monitor))
                {
                    await FlashAndMonitorAsync(request, options, parsed, cancellation);
                }
                else
                {
                    await FlashAsync(request, parsed, Terminal.Document, cancellation);
                }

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

    private static async Task FlashAndMonitorAsync(
        FlashRequest request,
        FlashOptions options,
        ParseResult parsed,
        CancellationToken cancellation
    )
    {
        await using var view = new MonitorView(parsed, parsed.GetValue(options.Log), cancellation);
        await MonitoredFlash.RunAsync(
            request,
            options.Device.ToPort(parsed) with
            {
                Port = parsed.GetValue(options.MonitorPort),
                Probe = null,
            },
            flashing => FlashAsync(flashing, parsed, json => Terminal.Event("flashed", json), cancellation),
            view.StartAsync
        );
        await view.Completion;
    }
}
