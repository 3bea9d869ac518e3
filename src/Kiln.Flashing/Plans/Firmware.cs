using System.Buffers;
using Kiln.Boards;
using Kiln.Core;
using Kiln.Images;
using Kiln.Releases;

namespace Kiln.Flashing;

/// <summary>A partition that holds what makes one device unique.</summary>
internal sealed record ProtectedArea(FlashRange Range, PartitionRole Role);

/// <summary>What is to be flashed: a release, which knows its own layout, or a bare file, which gets the board's.</summary>
/// <param name="Name">The path of the file that a probe would write.</param>
internal sealed record Firmware(string Name, BoardProfile? Board, Release? Release)
{
    private static readonly SearchValues<byte> PlainHex = SearchValues.Create(":0123456789ABCDEF\r\n"u8);

    public IReadOnlyList<ProtectedArea> Protected =>
        [
            .. from partition in Layout?.Partitions ?? []
            where partition.Role is PartitionRole.FactoryData or PartitionRole.Settings or PartitionRole.VendorData
            let range = Locate(partition)
            where range is { Size: > 0 }
            orderby range.Address
            select new ProtectedArea(range, partition.Role),
        ];

    /// <summary>Where MCUboot looks for the application; null if the firmware's layout has no such place.</summary>
    public FlashRange? Slot => Locate(Layout?.Find(PartitionRole.PrimarySlot));

    private FlashLayout? Layout => Release?.Layout ?? Board?.Layout;

    /// <summary>Every byte that a probe would write, at its address.</summary>
    public MemoryImage ReadMemory(out bool isPlainHex)
    {
        var content = InputFile.ReadBytes(Name);
        // nrfutil goes by the extension, and nothing says that it reads comments or any encoding but ASCII.
        isPlainHex =
            Name.EndsWith(".hex", StringComparison.Ordinal)
            && content is [(byte)':', ..]
            && !content.AsSpan().ContainsAnyExcept(PlainHex);
        if (IntelHex.Matches(content) || Path.GetExtension(Name).Equals(".hex", StringComparison.OrdinalIgnoreCase))
        {
            return IntelHex.Parse(content, Name);
        }

        if (ElfImage.Matches(content))
        {
            return ElfImage.Parse(content, Name).Memory;
        }

        RefuseContainer(content);
        var address =
            Release?.FlashImage.Address is { } offset ? Board!.Flash.Address + offset
            : McubootImage.Matches(content) && Slot is { } slot ? slot.Address
            : Board!.Flash.Address;
        return MemoryImage.FromBytes((uint)address, content, Name);
    }

    /// <summary>The signed application alone, as a bootloader or an application takes it.</summary>
    public McubootImage ReadUpdate()
    {
        var path = Release is null
            ? Name
            : Release.UpdateImage?.Path
                ?? throw new FlashRefusedException(
                    $"{Name} was built without MCUboot, so it has no image to upload. Use a probe."
                );
        var content = InputFile.ReadBytes(path);
        RefuseContainer(content);
        var bytes = IntelHex.Matches(content) ? IntelHex.Parse(content, path).ToBinary() : content;
        var image = McubootImage.Matches(bytes)
            ? McubootImage.Parse(bytes, path)
            : throw new InputException(
                $"{path} is not an MCUboot image, which is all that SMP carries. Name a release, or the signed application "
                    + "without its bootloader, such as zephyr.signed.bin."
            );
        BootChecks.CheckIntact(image);
        if (Slot is { } slot)
        {
            BootChecks.CheckSlotImage(image, slot, Board!);
        }

        return image;
    }

    private void RefuseContainer(byte[] content)
    {
        if (OtaImage.Matches(content) || MultiImage.Matches(content) || content.AsSpan().StartsWith("PK\x03\x04"u8))
        {
            throw new InputException(
                $"{Name} is an update container, which a chip cannot run. Name the release's folder, or its HEX or "
                    + "BIN file."
            );
        }
    }

    private FlashRange? Locate(Partition? partition) =>
        partition is not null && Board?.FindMemory(partition.Region) is { } memory
            ? new(partition.Name, memory.Address + partition.Address, partition.Size)
            : null;
}
