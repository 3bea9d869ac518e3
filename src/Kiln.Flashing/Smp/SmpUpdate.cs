using Kiln.Images;

namespace Kiln.Flashing;

/// <summary>Takes one image from upload to boot, through MCUboot's recovery or a running application.</summary>
internal sealed class SmpUpdate(SmpConnection connection, McubootImage image, SmpTiming timing, FlashRun run)
{
    private const int MaxResets = 3;

    private const string OnTest =
        "The image is on test. Unless it confirms itself, an MCUboot that swaps goes back to the old one at the "
        + "next reset.";

    private CancellationToken Cancellation => run.Cancellation;

    public async Task InstallAsync()
    {
        run.Report("Connecting");
        var client = await connection.ConnectAsync(Cancellation);
        var slots = OfApplication(await client.ListAsync(Cancellation));
        if (
            slots.FirstOrDefault(slot => slot.Active && slot.Holds(image)) is { } running
            && !slots.Any(slot => slot.Pending)
        )
        {
            run.Note($"The device has this image already ({running.Version}), so nothing was uploaded.");
            if (running.Confirmed)
            {
                await RestartAsync(client);
            }
            else
            {
                run.Warn($"{OnTest} So the board was not reset.");
            }

            return;
        }

        // An application does not let go of an image that is marked, as it is if an earlier run was cut off here.
        if (!slots.Any(slot => slot.Pending && slot.Holds(image)))
        {
            run.Report("Uploading", 0, image.Bytes.Length);
            await client.UploadAsync(
                image.Bytes,
                offset => run.Report("Uploading", offset, image.Bytes.Length),
                Cancellation
            );
            run.Report("Checking the device's list of images");
            slots = OfApplication(await client.ListAsync(Cancellation));
        }

        // Both kinds of server take the same requests. Recovery writes over the image that boots; an application cannot.
        var uploaded = FindUpload(client, slots);
        if (uploaded.Slot == 0 && !slots.Any(slot => slot.Active && slot != uploaded))
        {
            if (slots.FirstOrDefault(slot => slot.Pending && !slot.Holds(image)) is { } waiting)
            {
                run.Warn(
                    $"Version {waiting.Version} waits in the update slot, and MCUboot will put it in this image's place."
                );
            }

            await RestartAsync(client);
            return;
        }

        run.Report("Marking the image for test");
        if (
            !uploaded.Pending
            && !(await client.MarkForTestAsync(image.Digest, Cancellation)).Any(slot =>
                slot.Pending && slot.Holds(image)
            )
        )
        {
            throw new SmpException(
                $"The device on {client.Name} has the image, but does not list it as pending after it was marked for test. "
                    + "It was not reset. Check that its application and its MCUboot are built for the same update mode."
            );
        }

        await BootAsync(client);
    }

    private static SmpSlot[] OfApplication(SmpSlot[] slots) => [.. slots.Where(slot => slot.Image == 0)];

    private SmpSlot FindUpload(SmpClient client, SmpSlot[] slots)
    {
        if (slots.FirstOrDefault(slot => slot.Holds(image)) is { } uploaded)
        {
            return uploaded;
        }

        if (slots.FirstOrDefault(slot => slot is { Hash: null, Slot: 0 } && slot.Has(image.Version)) is { } unnamed)
        {
            run.Note(
                "This MCUboot lists no hashes. It lists only images that pass its own check, and has this version."
            );
            return unnamed;
        }

        throw new SmpException(
            $"The device on {client.Name} took the upload, but does not list an image with the hash "
                + $"{Convert.ToHexStringLower(image.Digest.Span)}. MCUboot's recovery leaves out an image that is signed with a "
                + "key that it does not trust, and then has nothing to boot. The board was not reset: sign with its key (--key) "
                + "and flash again."
        );
    }

    // With no image on test, one reset too many does no harm.
    private async Task RestartAsync(SmpClient client)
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

    // An application does not check signatures. Only what runs after the reset shows whether MCUboot took the image.
    private async Task BootAsync(SmpClient client)
    {
        run.Report("Resetting");
        var acknowledged = await client.ResetAsync(Cancellation);
        run.Report("Waiting for the new image to start");
        var (started, stillPending) = (timing.Time.GetTimestamp(), false);
        while (timing.Time.GetElapsedTime(started) < timing.Boot)
        {
            await Task.Delay(timing.Reply / 2, timing.Time, Cancellation);
            var answer = await connection.PollAsync(Cancellation);
            var slots = OfApplication(answer?.Slots ?? []);
            stillPending = slots.Any(slot => slot.Pending && slot.Holds(image));
            if (stillPending)
            {
                acknowledged = acknowledged || await answer!.Value.Client.ResetAsync(Cancellation);
            }
            else if (slots.FirstOrDefault(slot => slot.Active) is { } active)
            {
                Conclude(client, active);
                return;
            }
        }

        if (stillPending)
        {
            throw new SmpException(
                $"The device on {client.Name} has the image marked for test, but still runs the old one "
                    + $"{timing.Boot.TotalSeconds:0.#} s after it was told to reset. Reset it by hand."
            );
        }

        run.Warn(
            $"The device has not answered in the {timing.Boot.TotalSeconds:0.#} s since the reset, so Kiln has not seen the "
                + $"image start. MCUboot may still be moving it, or it has no SMP server. {OnTest}"
        );
    }

    private void Conclude(SmpClient client, SmpSlot active)
    {
        if (!active.Holds(image))
        {
            throw new SmpException(
                $"The device on {client.Name} came back with its old image, version {active.Version}. Either MCUboot "
                    + $"rejected {image.Version} for its key, version or size, or the image restarted before it was confirmed. "
                    + "Check --key and --version, and the board's log."
            );
        }

        run.Note($"The device now runs version {active.Version}.");
        if (!active.Confirmed)
        {
            run.Warn(OnTest);
        }
    }
}
