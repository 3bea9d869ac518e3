using System.CommandLine;
using Kiln.Cli.Devices;
using Kiln.Cli.Serving;
using Kiln.Cli.Shell;
using Kiln.Core;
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
                var limit = new TimeLimit(parsed.GetValue(timeout));
                var targets = parsed.GetValue(all)
                    ? [.. controller.Devices.Select(device => device.NodeId)]
                    : parsed.GetValue(nodes)!.Select(typed => controller.Device(typed).NodeId).ToList();
                if (images.Current.All.Count == 0 || (targets.Count == 0 && parsed.GetValue(code) is null))
                {
                    throw new InputException(
                        images.Current.All.Count == 0
                            ? "There is no image to update with. Name an .ota file or a release."
                            : $"Name the device with --code, or paired ones with --node or --all.{(controller.Devices.Count == 0 ? " None is paired yet." : "")}"
                    );
                }

                if (parsed.GetValue(code) is { } typed)
                {
                    targets.Add(
                        Announce(
                            parsed,
                            await limit.BoundAsync(
                                "pairing",
                                token => pairing.PairAsync(parsed, controller, typed, token),
                                cancellation
                            )
                        )
                    );
                }

                using var printer = new EventPrinter(parsed.WantsJson(), images, new DeviceLog(ledger));
                if ((parsed.GetValue(canary) ?? parsed.GetValue(batch) ?? parsed.GetValue(maxFailures)) is not null)
                {
                    new RolloutBook(ledger).Begin(
                        new(
                            parsed.GetValue(canary) ?? 0,
                            parsed.GetValue(batch) ?? 10,
                            parsed.GetValue(maxFailures) ?? 0,
                            limit.Whole
                        ),
                        images.Current,
                        targets
                    );
                    await RolloutCommand.RunAsync(
                        parsed,
                        new Rollout(controller, ledger, provider.Options(parsed), printer),
                        cancellation
                    );
                    return;
                }

                await using var updater = new Updater(controller, ledger, images, provider.Options(parsed), printer);
                Judge(
                    await Task.WhenAll(
                        targets.Distinct().Select(node => updater.UpdateAsync(node, limit.Left, cancellation))
                    ),
                    passesOver: parsed.GetValue(all)
                );
            }
        );
    }

    private static ulong Announce(ParseResult parsed, Pairing pairing)
    {
        (
            parsed.WantsJson()
                ? () => Terminal.Event("paired", DeviceCommand.ToJson(pairing))
                : (Action)(() => Terminal.Line(DeviceCommand.Describe(pairing)))
        )();
        return pairing.Device.NodeId;
    }

    private static void Judge(UpdateResult[] results, bool passesOver)
    {
        var failed = results
            .Where(result =>
                result.IsFailure || (!result.IsSuccess && !(passesOver && results.Any(other => other.IsSuccess)))
            )
            .ToList();
        if (failed.Count > 0)
        {
            throw new KilnException(
                results.Length == 1
                    ? failed[0].Message
                    : $"{failed.Count} of {results.Length} devices were not updated: node {string.Join(", ", failed.Select(result => result.NodeId))}."
            );
        }
    }

    /// <summary>One limit over the pairing and the update together.</summary>
    private sealed class TimeLimit(int? seconds)
    {
        private readonly long _started = TimeProvider.System.GetTimestamp();

        public TimeSpan? Whole => seconds is { } given ? TimeSpan.FromSeconds(given) : null;

        public TimeSpan? Left =>
            Whole - TimeProvider.System.GetElapsedTime(_started) is { } left
                ? TimeSpan.FromSeconds(Math.Max(1, Math.Ceiling(left.TotalSeconds)))
                : null;

        public async Task<T> BoundAsync<T>(
            string what,
            Func<CancellationToken, Task<T>> work,
            CancellationToken cancellation
        )
        {
            using var bounded = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
            bounded.CancelAfter(Whole ?? Timeout.InfiniteTimeSpan);
            try
            {
                return await work(bounded.Token);
            }
            catch (OperationCanceledException error) when (!cancellation.IsCancellationRequested)
            {
                throw new KilnException(
                    $"Time ran out after {seconds} s while {what}. Check that the device is switched on, and that its pairing window is open.",
                    error
                );
            }
        }
    }
}
