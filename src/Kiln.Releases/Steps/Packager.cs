using Kiln.Boards;
using Kiln.Core;
using Kiln.Images;

namespace Kiln.Releases;

internal static class Packager
{
    private sealed record Content(string Name, FileRole Role, ReadOnlyMemory<byte> Bytes, long? Address = null);

    public static Release Write(SignedFirmware signed, string outputFolder)
    {
        var firmware = signed.Firmware;
        var folder = Path.Join(
            outputFolder.Length > 0
                ? Path.GetFullPath(outputFolder)
                : throw new InputException("--out is empty. Name a folder."),
            Path.Join(firmware.App, firmware.Board.Name, firmware.Type, firmware.Version.ToString())
        );
        if (Directory.Exists(folder) && !Release.Exists(folder) && Directory.EnumerateFileSystemEntries(folder).Any())
        {
            throw new KilnException(
                $"{folder} has files but is not a release, so Kiln does not replace it. "
                    + "Move it, or pass another --out."
            );
        }

        var contents = Contents(signed).ToList();
        var release = Describe(signed, folder, contents);
        try
        {
            using var staged = new StagedFolder(folder);
            contents.ForEach(content => File.WriteAllBytes(Path.Join(staged.Path, content.Name), content.Bytes.Span));
            File.WriteAllText(Path.Join(staged.Path, Release.ManifestName), ManifestWriter.WriteText(release));
            staged.Commit();
            return release;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new KilnException($"Cannot write the release {folder}: {error.Message}", error);
        }
    }

    private static IEnumerable<Content> Contents(SignedFirmware signed)
    {
        var (firmware, board, image) = (signed.Firmware, signed.Firmware.Board, signed.Image.Bytes);
        var slot = (uint)firmware.Layout.Find(PartitionRole.PrimarySlot)!.Address;
        var application = MemoryImage.FromBytes(slot, image, "the signed application");

        // A HEX file has the processor's addresses. A BIN file has none, so release.json says where it goes.
        Content ToFlash(string stem, FileRole role, MemoryImage memory) =>
            board.FlashFormat == FlashFormat.Hex
                ? new($"{stem}.hex", role, IntelHex.Format(memory.MovedBy(board.Flash.Address)), memory.Start)
                : new($"{stem}.bin", role, memory.ToBinary(), memory.Start);

        var whole = firmware.Bootloader is null ? application : MemoryImage.Merge(firmware.Bootloader, application);
        yield return ToFlash("flash", FileRole.Flash, whole);
        yield return new("app.signed.bin", FileRole.Update, image, slot);
        if (firmware.Bootloader is { } bootloader)
        {
            yield return ToFlash("mcuboot", FileRole.Bootloader, bootloader);
        }

        var header = new OtaHeader(
            firmware.VendorId,
            firmware.ProductId,
            firmware.Version.SoftwareVersion,
            firmware.Version.SoftwareVersionString
        );
        var payload =
            board.OtaPayload == OtaPayload.MultiImage ? MultiImage.Create([new(MultiImage.Application, image)]) : image;
        yield return new("matter.ota", FileRole.Ota, OtaImage.Create(header, payload).Bytes);
        yield return new("app.elf", FileRole.Elf, firmware.Elf);
    }

    private static Release Describe(SignedFirmware signed, string folder, List<Content> contents) =>
        new()
        {
            Folder = folder,
            App = signed.Firmware.App,
            Board = signed.Firmware.Board.Name,
            Type = signed.Firmware.Type,
            VendorId = signed.Firmware.VendorId,
            ProductId = signed.Firmware.ProductId,
            Version = signed.Firmware.Version.ToString(),
            SoftwareVersion = signed.Firmware.Version.SoftwareVersion,
            SoftwareVersionString = signed.Firmware.Version.SoftwareVersionString,
            McubootVersion = signed.Image.Version.ToString(),
            Key = signed.Key,
            Boot = signed.Firmware.Boot,
            Layout = signed.Firmware.Layout,
            Tools = new Dictionary<string, string>(signed.Firmware.Tools)
            {
                ["kiln"] = typeof(Packager).Assembly.GetName().Version!.ToString(3),
            },
            Files =
            [
                .. contents.Select(content => new ReleaseFile(
                    Path.Join(folder, content.Name),
                    content.Role,
                    content.Bytes.Length,
                    ReleaseFiles.Hash(content.Bytes.Span)
                )
                {
                    Address = content.Address,
                }),
            ],
        };
}
