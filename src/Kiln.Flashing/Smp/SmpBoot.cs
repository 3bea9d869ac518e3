namespace Kiln.Flashing;

/// <summary>Resets a device that has new images, and sees what it starts.</summary>
internal sealed class SmpBoot(
    SmpConnection connection,
    IReadOnlyList<SmpImage> images,
    bool confirm,
    SmpTiming timing,
    FlashRun run
)
{
    private const int MaxResets = 3;

    private const string OnTest =
        "The image is on test. Unless it confirms itself or you pass --confirm, an MCUboot that swaps goes back to the "
        + "old one at the next reset.";

    private CancellationToken Cancellation => run.Cancellation;

    /// <summary>For a device with no image on test, where one reset too many does no harm.</summary>
    public async Task RestartAsync(SmpClient client)
    {
        run.Report("Resetting");
        for (var resets = 0; resets < MaxResets; resets++)
        {
            if (await client.ResetAsync(Cancellation))
            {
                return;
            }
        }

        run.Warn("The device did not acknowledge the reset. If it has not restarted, reset it by hand.");
    }

    /// <summary>
    /// An application checks no signature. Only what runs after the reset shows whether MCUboot took the image.
    /// </summary>
    public async Task BootAsync(SmpClient client)
    {
        run.Report("Resetting");
        run.State = "The image is marked for test, and MCUboot may be moving it into place. It starts unconfirmed.";
        var acknowledged = await client.ResetAsync(Cancellation);
        run.Report("Waiting for the new image to start");
        var (started, stillPending, limit) = (timing.Time.GetTimestamp(), false, confirm ? timing.Swap : timing.Boot);
        while (timing.Time.GetElapsedTime(started) < limit)
        {
            await Task.Delay(timing.Reply / 2, timing.Time, Cancellation);
            var answer = await connection.PollAsync(Cancellation);
            var slots = answer?.Slots ?? [];
            stillPending = slots.Any(slot => slot.Pending && images.Any(image => image.IsIn(slot)));
            if (stillPending)
            {
                acknowledged = acknowledged || await answer!.Value.Client.ResetAsync(Cancellation);
            }
            else if (slots.FirstOrDefault(slot => slot is { Active: true, Image: 0 }) is { } application)
            {
                CheckStarted(client, slots);
                run.Note($"The device now runs version {application.Version}.");
                await SettleAsync(answer!.Value.Client, application, "");
                return;
            }
        }

        var silence =
            $"has not answered in the {limit.TotalSeconds:0.#} s since the reset, so Kiln has not seen the image start. "
            + "MCUboot may still be moving it, or it has no SMP server.";
        if (stillPending || confirm)
        {
            throw new SmpException(
                $"The device on {client.Name} "
                    + (
                        stillPending
                            ? $"has the image marked for test, but still runs the old one {limit.TotalSeconds:0.#} s "
                                + "after it was told to reset. Reset it by hand."
                            : $"{silence} It was not confirmed."
                    )
            );
        }

        run.Warn($"The device {silence} {OnTest}");
    }

    /// <summary>Confirms the running application if that was asked for, and else says that it is on test.</summary>
    public async Task SettleAsync(SmpClient client, SmpSlot application, string remark)
    {
        if (application.Confirmed)
        {
            return;
        }

        if (!confirm)
        {
            run.Warn(OnTest + remark);
            return;
        }

        run.Report("Confirming the image");
        await SmpDevice.ConfirmAsync(client, Cancellation);
    }

    // A network core's image is not listed once it has been installed, so only one that is listed can be judged.
    private void CheckStarted(SmpClient client, SmpSlot[] slots)
    {
        foreach (var image in images)
        {
            if (
                slots.FirstOrDefault(slot => slot.Active && slot.Image == image.Index) is { } active
                && !image.IsIn(active)
            )
            {
                throw new SmpException(
                    $"The device on {client.Name} came back with its old "
                        + $"image{(image.Index == 0 ? "" : $" {image.Index}")}, version {active.Version}. Either "
                        + $"MCUboot rejected {image.Image.Version} for its key, version or size, or the image "
                        + "restarted before it was confirmed. Check --key and --version, and the board's log."
                );
            }
        }
    }
}
