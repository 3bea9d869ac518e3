using Kiln.Core;
using Kiln.Images;

namespace Kiln.Releases;

/// <summary>Takes over the images that the SDK signed, once the build's own bootloader would accept them.</summary>
internal static class SdkSignature
{
    private const string WayOut = "Pass the bootloader's key with --key, and Kiln signs the build itself.";

    public static SignedFirmware Adopt(CompiledFirmware firmware, WestOutput output, StateFolder state)
    {
        if (firmware.Boot is null)
        {
            return FirmwareSigner.Unsigned(firmware);
        }

        var image = McubootImage.Load(
            output.SignedImagePath ?? throw new InputException($"{output.Folder} has no signed application. {WayOut}")
        );
        var key = (firmware.Bootloader is null ? [] : BootloaderKeys.In(firmware.Bootloader)).FirstOrDefault(held =>
            held.HasHash(image.KeyHash.Span)
        ) ?? throw new KilnException($"{output.Folder} has no bootloader that holds the key of {image.Name}. {WayOut}");
        image.Verify(key);
        var entry = firmware.Layout.Find(Boards.PartitionRole.PrimarySlot)?.Address + firmware.Boot.HeaderSize ?? 0;
        if (
            image.Header.HeaderSize != firmware.Boot.HeaderSize
            || !image.Body.Span.SequenceEqual(firmware.Application.Slice(entry, long.MaxValue).ToBinary())
        )
        {
            throw new KilnException(
                $"{image.Name} is not the application that was linked beside it. Build again. {WayOut}"
            );
        }

        var compressed = firmware.Style.LzmaDictionarySize is null
            ? null
            : McubootImage.Load(WestOutput.Binary(output.Application, ".signed.lzma.signed.bin"));
        compressed?.Verify(key);
        foreach (var update in firmware.Companions.Updates.Where(update => McubootImage.Matches(update.Bytes.Span)))
        {
            McubootImage.Parse(update.Bytes, $"image {update.Id} of the update").Verify(key);
        }

        return FirmwareSigner.RequireFit(
            new(firmware, image, FirmwareSigner.Describe(image, key, SigningKey.IsDevelopmentKey(key, state)))
            {
                Compressed = compressed,
            }
        );
    }
}
