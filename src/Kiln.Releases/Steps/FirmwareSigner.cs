using Kiln.Boards;
using Kiln.Core;
using Kiln.Images;

namespace Kiln.Releases;

/// <summary>A signed image is larger than its bootloader can install.</summary>
public sealed class SlotOverflowException(string image, long size, SwapMode mode, SlotCapacity capacity)
    : KilnException(
        $"{image} is {size:N0} bytes, but {EnumNames.Of(mode)} fits {capacity.Bytes:N0} in {capacity.Slot.Name} "
            + $"(0x{capacity.Slot.Size:X}). Free {size - capacity.Bytes:N0} bytes."
    )
{
    public long Size { get; } = size;

    public SlotCapacity Capacity { get; } = capacity;
}

internal static class FirmwareSigner
{
    public static async Task<SignedFirmware> SignAsync(
        CompiledFirmware firmware,
        SigningKey key,
        CancellationToken cancellation
    )
    {
        var capacity = SlotCapacity.Of(firmware.Layout, firmware.Boot);
        RequireKeyInBootloader(firmware, key);
        var options = new McubootOptions
        {
            Version = firmware.Version.Mcuboot,
            HeaderSize = firmware.Boot.HeaderSize,
            AddHeader = LacksRoomForHeader(firmware),
            // imgtool's check ignores sectors, and the one below takes its place.
            SlotSize = 0,
        };
        var image = (await McubootSigner.SignAsync(firmware.Application, options, key.Signer, cancellation)).Image;
        var keyHash = Convert.ToHexStringLower(image.KeyHash.Span);
        return image.Bytes.Length <= capacity.Bytes
            ? new(firmware, image, new(key.PublicKey.Type.Name(), keyHash, key.IsDevelopment))
            : throw new SlotOverflowException(
                $"The signed image of {firmware.App} for {firmware.Board.Name}",
                image.Bytes.Length,
                firmware.Boot.SwapMode,
                capacity
            );
    }

    // An image linked for any other address passes MCUboot's checks, and then crashes.
    private static bool LacksRoomForHeader(CompiledFirmware firmware)
    {
        var slot = firmware.Layout.Find(PartitionRole.PrimarySlot)!;
        var (start, entry) = (firmware.Application.Start, slot.Address + firmware.Boot.HeaderSize);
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
    private static void RequireKeyInBootloader(CompiledFirmware firmware, SigningKey key)
    {
        if (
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
