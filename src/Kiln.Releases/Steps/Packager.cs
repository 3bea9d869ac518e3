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
        if (Unchanged(release, contents) is { } existing)
        {
            return existing;
        }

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

    // A release that would come out the same is left alone, with the overrides that it has been given since.
    private static Release? Unchanged(Release release, List<Content> contents)
    {
        try
        {
            var existing = Release.Exists(release.Folder)
                ? ManifestReader.Read(Path.Join(release.Folder, Release.ManifestName))
                : null;
            return
                existing is not null
                && ManifestWriter.WriteText(existing with { Overrides = [] }) == ManifestWriter.WriteText(release)
                && contents.All(content =>
                    content.Bytes.Span.SequenceEqual(InputFile.ReadLarge(Path.Join(release.Folder, content.Name)).Span)
                )
                ? existing
                : null;
        }
        catch (InputException)
        {
            return null;
        }
    }

    private static IEnumerable<Content> Contents(SignedFirmware signed)
    {
        var (firmware, board, others) = (signed.Firmware, signed.Firmware.Board, signed.Firmware.Companions);
        var slot = firmware.Layout.Find(PartitionRole.PrimarySlot)?.Address;
        var application = signed.Image is null
            ? firmware.Application
            : MemoryImage.FromBytes((uint)slot!, signed.Image.Bytes, "the signed application");

        // A HEX file has the processor's addresses. A BIN file has none, so release.json says where it goes.
        Content ToFlash(string stem, FileRole role, MemoryImage memory) =>
            board.FlashFormat == FlashFormat.Hex
                ? new($"{stem}.hex", role, IntelHex.Format(memory.MovedBy(board.Flash.Address)), memory.Start)
                : new($"{stem}.bin", role, memory.ToBinary(), memory.Start);

        MemoryImage?[] parts =
        [
            firmware.Bootloader,
            application,
            others.NetworkFlash?.MovedBy(-board.Flash.Address),
            others.ExternalFlash?.MovedBy(-board.Flash.Address),
        ];
        Content?[] contents =
        [
            ToFlash("flash", FileRole.Flash, MemoryImage.Merge([.. parts.OfType<MemoryImage>()])),
            signed.Image is { } image ? new("app.signed.bin", FileRole.Update, image.Bytes, slot) : null,
            signed.Compressed is { } compressed
                ? new("app.lzma.signed.bin", FileRole.CompressedUpdate, compressed.Bytes)
                : null,
            firmware.Bootloader is { } bootloader ? ToFlash("mcuboot", FileRole.Bootloader, bootloader) : null,
            others.NetworkFlash is { } network ? new("net.hex", FileRole.NetworkFlash, IntelHex.Format(network)) : null,
            .. others
                .Updates.Where(update => update.Role != FileRole.Other)
                .Select(update => new Content(
                    update.Role == FileRole.NetworkUpdate ? "net.signed.bin" : "wifi.signed.bin",
                    update.Role,
                    update.Bytes
                )),
            others.FactoryData is { } factory ? ToFlash("factory_data", FileRole.FactoryData, factory) : null,
            (signed.Compressed ?? signed.Image) is { } sent
                ? new("matter.ota", FileRole.Ota, Ota(firmware, sent))
                : null,
            new("app.elf", FileRole.Elf, firmware.Elf),
        ];
        return contents.OfType<Content>();
    }

    private static ReadOnlyMemory<byte> Ota(CompiledFirmware firmware, McubootImage image)
    {
        var header = (firmware.Companions.SdkHeader ?? new(0, 0, 0, "")) with
        {
            VendorId = firmware.VendorId,
            ProductId = firmware.ProductId,
            SoftwareVersion = firmware.Version.SoftwareVersion,
            SoftwareVersionString = firmware.SoftwareVersionString,
        };
        var payload =
            firmware.Board.OtaPayload == OtaPayload.MultiImage
                ? MultiImage.Create([
                    new(MultiImage.Application, image.Bytes),
                    .. firmware.Companions.Updates.Select(update => new MultiImageEntry(update.Id, update.Bytes)),
                ])
                : image.Bytes;
        return OtaImage.Create(header, payload).Bytes;
    }

    private static Release Describe(SignedFirmware signed, string folder, List<Content> contents) =>
        new()
        {
            Folder = folder,
            App = signed.Firmware.App,
            Board = signed.Firmware.Board.Name,
            Type = signed.Firmware.Type,
            IsProduction = signed.Firmware.IsProduction,
            Features = signed.Firmware.Features,
            FlashSize = signed.Firmware.Board.FlashSizes is [] ? null : signed.Firmware.Board.Flash.Size,
            CompiledIn = signed.Firmware.CompiledIn,
            VendorId = signed.Firmware.VendorId,
            ProductId = signed.Firmware.ProductId,
            Version = signed.Firmware.Version.ToString(),
            SoftwareVersion = signed.Firmware.Version.SoftwareVersion,
            SoftwareVersionString = signed.Firmware.SoftwareVersionString,
            McubootVersion = signed.Image?.Version.ToString(),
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
