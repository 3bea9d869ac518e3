using Kiln.Boards;
using Kiln.Core;
using Kiln.Images;

namespace Kiln.Releases;

/// <summary>Finds what a west build made beside the application and its bootloader.</summary>
internal sealed class WestCompanions(WestOutput output, BoardProfile board)
{
    private readonly ILookup<bool, (string Name, SettingsFile Configuration)> _byIsNetwork =
        output.OtherImages.ToLookup(image =>
            board.FindMemory(MemoryRegion.NetworkFlash) is not null
            && (image.Configuration.Text("CONFIG_BOARD_TARGET") ?? image.Configuration.Text("CONFIG_BOARD"))?.Contains(
                "cpunet",
                StringComparison.Ordinal
            )
                is true
        );

    /// <summary>The images for which a release has no place.</summary>
    public IEnumerable<string> LeftOut => _byIsNetwork[false].Select(image => image.Name);

    public Companions Read() =>
        new()
        {
            NetworkFlash = ReadNetworkFlash(),
            ExternalFlash =
                board.FindMemory(MemoryRegion.ExternalFlash) is { } external
                && output.Find("nrf70.signed.bin") is not null
                    ? Slice("merged.hex", external)
                    : null,
            Updates = output.HasMcuboot ? ReadUpdates() : [],
            FactoryData = ReadFactoryData(),
            SdkHeader =
                output.Application.Text("CONFIG_CHIP_OTA_IMAGE_EXTRA_ARGS") is not null
                && output.Find("matter.ota") is { } ota
                    ? OtaImage.Load(ota).Header
                    : null,
        };

    /// <summary>On Telink's W91, the radio core's code is a part of the signed image.</summary>
    public MemoryImage WithSecondCore(MemoryImage application) =>
        output.Application.Number("CONFIG_TELINK_W91_N22_PARTITION_ADDR") is { } address
        && WestOutput.Beside(output.Application, "n22.bin") is var path
            ? MemoryImage.Merge(application, MemoryImage.FromBytes((uint)address, InputFile.ReadBytes(path), path))
            : application;

    private MemoryImage? Slice(string name, MemoryRegion memory) =>
        output.Find(name) is { } path
        && IntelHex.Load(path).Slice(memory.Address, memory.End) is { IsEmpty: false } part
            ? part
            : null;

    // Partition Manager's merged files have the core's own loader and its signature too. Zephyr has only the programs.
    private MemoryImage? ReadNetworkFlash() =>
        board.FindMemory(MemoryRegion.NetworkFlash) is not { } memory || !_byIsNetwork[true].Any()
            ? null
            : Slice("merged_CPUNET.hex", memory)
                ?? Slice("merged_domains.hex", memory)
                ?? MemoryImage.Merge([
                    .. _byIsNetwork[true]
                        .Select(image => ElfImage.Load(WestOutput.Binary(image.Configuration, ".elf")).Memory),
                ]);

    // Where the SDK has made a container, that says what belongs in an update, and under which ids.
    private List<CompanionUpdate> ReadUpdates()
    {
        byte[]? Bytes(string? path) => path is null ? null : InputFile.ReadBytes(path);
        var wifi = Bytes(output.Find("nrf70.signed.bin"));
        if (output.Find("dfu_multi_image.bin") is { } container)
        {
            FileRole RoleOf(MultiImageEntry entry) =>
                wifi is not null && entry.Data.Span.StartsWith(wifi) ? FileRole.WifiUpdate
                : entry.Id == MultiImage.NetworkCore ? FileRole.NetworkUpdate
                : FileRole.Other;
            return
            [
                .. MultiImage
                    .Parse(Bytes(container), container)
                    .Where(entry => entry.Id != MultiImage.Application)
                    .Select(entry => new CompanionUpdate(entry.Id, RoleOf(entry), entry.Data)),
            ];
        }

        var network = Bytes(
            _byIsNetwork[true]
                .Select(image => $"signed_by_mcuboot_and_b0_{image.Name}.bin")
                .Append("net_core_app_update.bin")
                .Select(output.Find)
                .FirstOrDefault(path => path is not null)
        );
        return
        [
            .. network is null
                ? []
                : new CompanionUpdate[] { new(MultiImage.NetworkCore, FileRole.NetworkUpdate, network) },
            .. wifi is null
                ? []
                : new CompanionUpdate[] { new(network is null ? 1 : MultiImage.WifiPatch, FileRole.WifiUpdate, wifi) },
        ];
    }

    private MemoryImage? ReadFactoryData() =>
        output.Find("factory_data.hex") is { } hex ? IntelHex.Load(hex).ToFlashOffsets(board)
        : output.Find("factory/factory_data.bin") is { } bin
        && output.Layout.Find(PartitionRole.FactoryData) is { } partition
            ? MemoryImage.FromBytes((uint)partition.Address, InputFile.ReadBytes(bin), bin)
        : null;
}
