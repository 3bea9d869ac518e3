using System.Buffers;
using Kiln.Boards;
using Kiln.Core;
using Kiln.Images;
using Kiln.Releases;

namespace Kiln.Flashing;

/// <summary>A partition that holds what makes one device unique.</summary>
internal sealed record ProtectedArea(FlashRange Range, PartitionRole Role);

/// <summary>
/// What is to be flashed: a release, which knows its own layout, or a bare file, which gets the board's.
/// </summary>
/// <param name="Name">The path of the file that a probe would write.</param>
internal sealed record Firmware(string Name, BoardProfile? Board, Release? Release)
{
    private static readonly SearchValues<byte> PlainHex = SearchValues.Create(":0123456789ABCDEF\r\n"u8);

    public IReadOnlyList<ProtectedArea> Protected
    {
        get
        {
            var listed =
                from partition in Layout?.Partitions ?? []
                where partition.Role is PartitionRole.FactoryData or PartitionRole.Settings or PartitionRole.VendorData
                select (Range: Locate(partition), partition.Role);

            // What the chip's maker wrote is there whether or not a layout mentions it.
            var reserved = (Board?.Reserved ?? []).Select(partition =>
                (Range: Locate(partition), Role: PartitionRole.VendorData)
            );
            return
            [
                .. reserved
                    .Concat(listed)
                    .Where(area => area.Range is { Size: > 0 })
                    .Select(area => new ProtectedArea(area.Range!, area.Role))
                    .DistinctBy(area => (area.Range.Address, area.Range.Size))
                    .OrderBy(area => area.Range.Address),
            ];
        }
    }

    /// <summary>Where MCUboot looks for the application; null if the firmware's layout has no such place.</summary>
    public FlashRange? Slot => Locate(Layout?.Find(PartitionRole.PrimarySlot));

    private FlashLayout? Layout => Release?.Layout ?? Board?.Layout;

    /// <summary>The release's board, else the named one. A release is refused for another.</summary>
    public static BoardProfile? BoardOf(Release? release, string? name, BoardCatalog boards)
    {
        var named = name is null ? null : boards.Get(name);
        var board = release is null ? named : boards.Get(release.Board);
        return named is null || named == board
            ? board?.WithFlashSize(release?.FlashSize)
            : throw new FlashRefusedException(
                $"{release!.Folder} was built for {board!.Name}, not for {named.Name}. Build it with --board {named.Name}."
            );
    }

    /// <summary>Every byte that a probe would write, at its address.</summary>
    /// <param name="start">Where a bare, unsigned BIN file goes. Default: the start of the flash.</param>
    public MemoryImage ReadMemory(out bool isPlainHex, long? start = null)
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
            : start ?? Board!.Flash.Address;
        return MemoryImage.FromBytes((uint)address, content, Name);
    }

    /// <summary>The signed images, as a bootloader or an application takes them, the application first.</summary>
    public IReadOnlyList<SmpImage> ReadUpdates()
    {
        var path = Release is null
            ? Name
            : Release.UpdateImage?.Path
                ?? throw new FlashRefusedException(
                    $"{Name} was built without MCUboot, so it has no image to upload. Use a probe."
                );
        var content = InputFile.ReadBytes(path);
        if (IsZip(content))
        {
            var files = DfuZip.Parse(content, path).Files;
            return files.DistinctBy(file => file.ImageIndex).Count() == files.Count
                ?
                [
                    .. files
                        .OrderBy(file => file.ImageIndex)
                        .Select(file => Update(file.ImageIndex, file.Data, $"{file.Name} in {path}")),
                ]
                : throw new InputException(
                    $"{path} has one image for each slot, as direct-XIP needs. Name the BIN file for the free slot."
                );
        }

        RefuseContainer(content);
        // The SDK numbers the images that it has in this order, without gaps.
        var others = new[] { Release?.NetworkUpdateImage, Release?.Find(FileRole.WifiUpdate) }.OfType<ReleaseFile>();
        return
        [
            Update(0, IntelHex.Matches(content) ? IntelHex.Parse(content, path).ToBinary() : content, path),
            .. others.Select((file, index) => Update(index + 1, InputFile.ReadBytes(file.Path), file.Path)),
        ];
    }

    /// <summary>Null unless the file is a package for the nRF5 bootloader.</summary>
    public DonglePackage? ReadDonglePackage() =>
        Release is null && InputFile.ReadBytes(Name) is var content && IsZip(content)
            ? DonglePackage.Parse(content, Name)
            : null;

    /// <summary>Each kind of zip is made for one method.</summary>
    public string? ImpliedMethod()
    {
        var content = Release is null ? InputFile.ReadBytes(Name) : [];
        if (!IsZip(content))
        {
            return null;
        }

        try
        {
            DonglePackage.Parse(content, Name);
            return DfuJob.Method;
        }
        catch (InputException)
        {
            // If it is damaged, the board's own method will say how.
            return Board?.FlashMethods.Contains(DfuJob.Method) == true ? DfuJob.Method : SmpJob.Method;
        }
    }

    private static bool IsZip(byte[] content) => content.AsSpan().StartsWith("PK\x03\x04"u8);

    private SmpImage Update(int index, ReadOnlyMemory<byte> bytes, string name)
    {
        var image = McubootImage.Matches(bytes.Span)
            ? McubootImage.Parse(bytes, name)
            : throw new InputException(
                $"{name} is not an MCUboot image, which is all that SMP carries. Name a release, or the signed "
                    + "application without its bootloader, such as zephyr.signed.bin."
            );
        BootChecks.CheckIntact(image);
        if (index == 0 && Slot is { } slot)
        {
            BootChecks.CheckSlotImage(image, slot, Board!);
        }

        return new(index, image);
    }

    private void RefuseContainer(byte[] content)
    {
        if (OtaImage.Matches(content) || MultiImage.Matches(content) || IsZip(content))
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
