namespace Kiln.Flashing;

/// <summary>Takes images from upload to boot, through MCUboot's recovery or a running application.</summary>
/// <param name="images">The application first.</param>
internal sealed class SmpUpdate(
    SmpConnection connection,
    IReadOnlyList<SmpImage> images,
    SmpActivation activation,
    SmpTiming timing,
    FlashRun run
)
{
    private const string Uploading =
        "The upload is incomplete. An application keeps running, and resumes it when you flash again. After an upload "
        + "to MCUboot's recovery the board has no application until you do.";

    private readonly SmpBoot _boot = new(connection, images, activation == SmpActivation.Confirm, timing, run);

    private CancellationToken Cancellation => run.Cancellation;

    public async Task InstallAsync()
    {
        run.Report("Connecting");
        var client = await connection.ConnectAsync(Cancellation);
        var slots = await client.ListAsync(Cancellation);
        var running = slots.FirstOrDefault(slot => slot.Active && images[0].IsIn(slot));
        var missing = images.Where(image => !slots.Any(slot => slot.Active && image.IsIn(slot))).ToList();
        if (running is { Confirmed: false })
        {
            run.Note($"The device has this image already ({running.Version}), so nothing was uploaded.");
            await _boot.SettleAsync(client, running, " So the board was not reset.");
            return;
        }

        if (
            slots.FirstOrDefault(slot => slot.Pending && !images.Any(image => image.IsIn(slot))) is { } other
            && running is not null
        )
        {
            throw new SmpException(
                $"The device on {client.Name} runs this image, but version {other.Version} waits in its update slot and "
                    + "would take its place at the next reset. Reset the board, then flash again."
            );
        }

        if (missing.Count == 0)
        {
            run.Note($"The device has this image already ({running!.Version}), so nothing was uploaded.");
            await RestartAsync(client);
            return;
        }

        if (missing[0].Index != 0 && !await client.IsApplicationAsync(Cancellation))
        {
            WarnAfterRecovery(slots, missing);
            await RestartAsync(client);
            return;
        }

        foreach (var image in missing)
        {
            slots = await UploadAsync(client, image, slots);

            // Both kinds of server take the same requests. Recovery writes over the image that boots; an application cannot.
            var uploaded = FindUpload(client, image, slots);
            if (
                uploaded is { Image: 0, Slot: 0 }
                && !slots.Any(slot => slot is { Image: 0, Active: true } && slot != uploaded)
            )
            {
                WarnAfterRecovery(slots, missing.Skip(1));
                run.State = "The image is written: reset the board to start it.";
                await RestartAsync(client);
                return;
            }
        }

        run.State =
            "The board runs its old image. The new one is in the update slot, and if it was marked starts at the "
            + "next reset.";
        if (activation == SmpActivation.None)
        {
            return;
        }

        // Nothing is marked until all is there, so that an interrupted run cannot start half of a set.
        run.Report("Marking the image for test");
        foreach (var image in missing.Where(image => !slots.Any(slot => slot.Pending && image.IsIn(slot))))
        {
            if (
                !(await client.MarkForTestAsync(image.Image.Digest, Cancellation)).Any(slot =>
                    slot.Pending && image.IsIn(slot)
                )
            )
            {
                throw new SmpException(
                    $"The device on {client.Name} has image {image.Index}, but does not list it as pending after it "
                        + "was marked for test. It was not reset. Check that its application and its MCUboot are "
                        + "built for the same update mode."
                );
            }
        }

        await _boot.BootAsync(client);
    }

    private Task RestartAsync(SmpClient client) =>
        activation == SmpActivation.None ? Task.CompletedTask : _boot.RestartAsync(client);

    private async Task<SmpSlot[]> UploadAsync(SmpClient client, SmpImage image, SmpSlot[] slots)
    {
        // An application does not let go of an image that is marked, as it is if an earlier run was cut off there.
        if (slots.Any(slot => slot.Pending && image.IsIn(slot)))
        {
            return slots;
        }

        var (step, bytes) = (images.Count == 1 ? "Uploading" : $"Uploading image {image.Index}", image.Image.Bytes);
        run.State = Uploading;
        run.Report(step, 0, bytes.Length);
        await client.UploadAsync(image.Index, bytes, offset => run.Report(step, offset, bytes.Length), Cancellation);
        run.Report("Checking the device's list of images");
        return await client.ListAsync(Cancellation);
    }

    private void WarnAfterRecovery(SmpSlot[] slots, IEnumerable<SmpImage> leftOut)
    {
        if (slots.FirstOrDefault(slot => slot is { Image: 0, Pending: true } && !images[0].IsIn(slot)) is { } waiting)
        {
            run.Warn(
                $"Version {waiting.Version} waits in the update slot, and MCUboot will put it in this image's place."
            );
        }

        // Recovery numbers its slots in one of two ways, and does not say which.
        foreach (var image in leftOut)
        {
            run.Warn(
                $"Image {image.Index} was not uploaded, since MCUboot's recovery may take its number for the "
                    + "application's slot. Flash again once the application runs, or use a probe."
            );
        }
    }

    private SmpSlot FindUpload(SmpClient client, SmpImage image, SmpSlot[] slots)
    {
        if (slots.FirstOrDefault(image.IsIn) is { } uploaded)
        {
            return uploaded;
        }

        if (
            slots.FirstOrDefault(slot =>
                slot is { Hash: null, Slot: 0 } && slot.Image == image.Index && slot.Has(image.Image.Version)
            ) is
            { } unnamed
        )
        {
            run.Note(
                "This MCUboot lists no hashes. It lists only images that pass its own check, and has this version."
            );
            return unnamed;
        }

        throw new SmpException(
            $"The device on {client.Name} took the upload, but does not list image {image.Index} with the hash "
                + $"{Convert.ToHexStringLower(image.Image.Digest.Span)}. "
                + (
                    image.Index == 0
                        ? "MCUboot's recovery leaves out an image that is signed with a key that it does not trust, "
                            + "and then has nothing to boot. The board was not reset: sign with its key (--key) and "
                            + "flash again."
                        : "Its firmware may be built for fewer images. Nothing was marked, and the board was not reset."
                )
        );
    }
}
