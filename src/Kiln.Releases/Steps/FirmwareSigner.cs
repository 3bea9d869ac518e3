using Kiln.Boards;
using Kiln.Core;
using Kiln.Images;
using Microsoft.Extensions.Logging;

namespace Kiln.Releases;

/// <summary>A signed image is larger than its bootloader can install.</summary>
public sealed class SlotOverflowException(string image, long size, SwapMode mode, SlotCapacity capacity)
    : KilnException(
        $"{image} is {size:N0} bytes, but {EnumNames.Of(mode)} fits {capacity.Bytes:N0} in {capacity.Slot.Name} "
            + $"(0x{capacity.Slot.Size:X}). Free {size - capacity.Bytes:N0} bytes."
    )
{
    /// <summary>The image's size in bytes.</summary>
    public long Size { get; } = size;

    /// <summary>What would fit.</summary>
    public SlotCapacity Capacity { get; } = capacity;
}

internal static class FirmwareSigner
{
    public static async Task<SignedFirmware> SignAsync(
        CompiledFirmware firmware,
        SigningKey key,
        ILogger logger,
        CancellationToken cancellation
    )
    {
        if (firmware.Boot is not { } boot)
        {
            return Unsigned(firmware);
        }

        IImageSigner SignerOf(string image)
        {
            void Announce() =>
                logger.LogInformation(
                    "Signing {Image} for {Board} with the {Key}",
                    image,
                    firmware.Board.Name,
                    key.PublicKey
                );
            if (firmware.WorkFolder is { } folder)
            {
                return new RememberingSigner(key.Signer, Path.Join(folder, "signatures", image), Announce);
            }

            Announce();
            return key.Signer;
        }

        _ = SlotCapacity.Of(firmware.Layout, boot);
        RequireKeyInBootloader(firmware, key, logger);
        var style = firmware.Style;
        var options = new McubootOptions
        {
            Version = style.Version ?? firmware.Version.Mcuboot,
            HeaderSize = boot.HeaderSize,
            AddHeader = LacksRoomForHeader(firmware),
            // imgtool's check ignores sectors, and RequireFit takes its place.
            SlotSize = 0,
            Hash = style.Hash,
            Pure = style.Pure,
            SecurityCounter = style.SecurityCounter,
            RomFixedAddress = style.RomFixedAddress,
        };
        var image = (await McubootSigner.SignAsync(firmware.Application, options, SignerOf("app"), cancellation)).Image;
        var compressed = style.LzmaDictionarySize is { } dictionary
            ? (await TelinkImage.CompressAsync(image, dictionary, 0, SignerOf("app.lzma"), cancellation)).Image
            : null;
        var companions = await CompanionSigner.SignAsync(firmware.Companions, key.PublicKey, SignerOf, cancellation);
        return RequireFit(
            new(firmware with { Companions = companions }, image, Describe(image, key.PublicKey, key.IsDevelopment))
            {
                Compressed = compressed,
            }
        );
    }

    public static ReleaseKey Describe(McubootImage image, PublicImageKey key, bool isDevelopment) =>
        new(key.Type.Name(), Convert.ToHexStringLower(image.KeyHash.Span), isDevelopment);

    public static SignedFirmware RequireFit(SignedFirmware signed)
    {
        var (firmware, boot) = (signed.Firmware, signed.Firmware.Boot!);
        void Require(string kind, McubootImage image, SlotCapacity capacity) =>
            _ =
                image.Bytes.Length <= capacity.Bytes
                    ? 0
                    : throw new SlotOverflowException(
                        $"The {kind} image of {firmware.App} for {firmware.Board.Name}",
                        image.Bytes.Length,
                        boot.SwapMode,
                        capacity
                    );

        if (signed.Compressed is not null)
        {
            Require("signed", signed.Image!, SlotCapacity.OfExpanded(firmware.Layout, boot));
        }

        Require(
            signed.Compressed is null ? "signed" : "compressed",
            signed.Compressed ?? signed.Image!,
            SlotCapacity.Of(firmware.Layout, boot)
        );
        return signed;
    }

    /// <summary>Without MCUboot there is no slot, so only this keeps a program out of the data after it.</summary>
    public static SignedFirmware Unsigned(CompiledFirmware firmware)
    {
        var code = new Partition(
            firmware.App,
            MemoryRegion.InternalFlash,
            firmware.Application.Start,
            firmware.Application.End - firmware.Application.Start
        );
        return FreeFlash.Data(firmware.Board, firmware.Layout).FirstOrDefault(code.Overlaps) is { } area
            ? throw new KilnException(
                $"{code.Describe()} reaches into {area.Describe()} on {firmware.Board.Name}. Make it smaller, or link it elsewhere."
            )
            : new(firmware, null, null);
    }

    // An image linked for any other address passes MCUboot's checks, and then crashes.
    private static bool LacksRoomForHeader(CompiledFirmware firmware)
    {
        var slot = firmware.Layout.Find(PartitionRole.PrimarySlot)!;
        var (start, entry) = (firmware.Application.Start, slot.Address + firmware.Boot!.HeaderSize);
        var hasRoom =
            start == slot.Address
            && firmware.Application.End > entry
            && !firmware.Application.Slice(start, entry).ToBinary().AsSpan().ContainsAnyExcept((byte)0);
        return start == entry || hasRoom
            ? !hasRoom
            : throw new KilnException(
                $"{firmware.App} is linked at flash offset 0x{start:X}, but MCUboot starts it at 0x{entry:X}: {slot.Name} at "
                    + $"0x{slot.Address:X} and a header of 0x{firmware.Boot.HeaderSize:X}. Link it there, or change the layout."
            );
    }

    // The bytes are the proof: a key option that was set on the wrong image still shows in a configuration file.
    private static void RequireKeyInBootloader(CompiledFirmware firmware, SigningKey key, ILogger logger)
    {
        if (firmware.Style.KeyIsInHardware)
        {
            logger.LogWarning(
                "This bootloader takes its key from the chip. Provision each device with the {Key}.",
                key.PublicKey
            );
        }
        else if (
            firmware.Bootloader is { } bootloader
            && !bootloader.Segments.Any(segment => segment.Data.Span.IndexOf(key.PublicKey.Encoded.Span) >= 0)
        )
        {
            throw new KilnException(
                $"The bootloader {bootloader.Name} does not hold the {key.PublicKey} of {key.Path}, so it would refuse "
                    + $"to start {firmware.App}. Pass the bootloader's key with --key, or remove the setting that gives "
                    + "it another."
            );
        }
    }
}
