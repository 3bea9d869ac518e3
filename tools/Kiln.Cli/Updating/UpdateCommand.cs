using System.CommandLine;
using Kiln.Cli.Devices;
using Kiln.Cli.Serving;
using Kiln.Cli.Shell;
using Kiln.Matter.Commissioning;
using Kiln.Matter.Controller;
using Kiln.Ota;

namespace Kiln.Cli.Updating;

internal static class UpdateCommand
{
    public static Command Create()
    {
        var command = new Command(
            "update",
            "Update devices over Matter, and succeed only when they report the new version."
        );
        var code = command.Text(
            "--code",
            "CODE",
            "Pair this device first: its 11-digit code, or the MT: text of its QR code."
        );
        var nodes = new Option<string[]>("--node")
        {
            Description = "Paired devices, by node id.",
            HelpName = "ID",
            AllowMultipleArgumentsPerToken = true,
        };
        command.Add(nodes);
        var all = command.Switch("--all", "Every paired device. One for which there is no image is passed over.");
        var timeout = CommonOptions.Number<int>(
            "--timeout",
            "Give up after this many seconds; in a roll-out, for each device.",
            1,
            1_000_000
        );
        var canary = CommonOptions.Number<int>("--canary", "Roll out: update this many devices before any other.");
        var batch = CommonOptions.Number<int>("--batch", "Roll out: how many devices a wave has. Default: 10.", min: 1);
        var maxFailures = CommonOptions.Number<int>(
            "--max-failures",
            "Roll out: one more failure than this halts it and withdraws the image. Default: 0."
        );
        Array.ForEach<Option>([timeout, canary, batch, maxFailures], command.Add);
        var (provider, pairing) = (new ProviderFlags(command), new PairingFlags(command));
        return command.WithController(
            async (parsed, controller, cancellation) =>
            {
                using var ledger = new Ledger(parsed.State());
                var images = provider.Library(parsed, ledger);
                images.Skipped.ToList().ForEach(skipped => Terminal.Warn(skipped.Reason));
                var order = new UpdateOrder
                {
                    Code = parsed.GetValue(code) is { } typed ? SetupCode.Parse(typed) : null,
                    Commissioning = parsed.GetValue(code) is null
                        ? new()
                        : await pairing.ReadAsync(parsed, cancellation),
                    Nodes = parsed.GetValue(all) ? [] : [.. parsed.GetValue(nodes)!.Select(PairedDevice.ParseId)],
                    IsForAll = parsed.GetValue(all),
                    Timeout = parsed.GetValue(timeout) is { } seconds ? TimeSpan.FromSeconds(seconds) : null,
                    Canary = parsed.GetValue(canary),
                    Batch = parsed.GetValue(batch),
                    MaxFailures = parsed.GetValue(maxFailures),
                    Provider = provider.Options(parsed),
                };
                var run = new UpdateRun(controller, ledger, images, order);
                if (await run.PairAsync(cancellation) is { } paired)
                {
                    Announce(parsed, paired);
                }

                using var printer = new EventPrinter(parsed.WantsJson(), images, new DeviceLog(ledger));
                if (order.Rollout is { } plan)
                {
                    await RolloutCommand.RunAsync(parsed, run.BeginRollout(plan, printer), cancellation);
                }
                else
                {
                    await run.UpdateAsync(printer, cancellation);
                }
            }
        );
    }

    private static void Announce(ParseResult parsed, Pairing pairing)
    {
        PairingFlags.NoteTrust(pairing);
        if (parsed.WantsJson())
        {
            Terminal.Event("paired", DeviceCommand.ToJson(pairing));
        }
        else
        {
            Terminal.Line(pairing.Summary);
        }
    }
}
