using Kiln.Core;

namespace Kiln.Images;

/// <summary>The keys with which to check what is found.</summary>
public sealed record InspectOptions
{
    /// <summary>Every signed layer must verify with this key, and there must be one.</summary>
    public PublicImageKey? Key { get; init; }

    public PrivateImageKey? DecryptionKey { get; init; }

    /// <summary>Shows the passcode in factory data, and its verifier.</summary>
    public bool ShowPasscodes { get; init; }
}

/// <summary>Opens a firmware file layer by layer, knowing each by its content.</summary>
public static class Inspector
{
    /// <summary>The first that matches is taken. To add a format, write its Describe method and list it here.</summary>
    internal static readonly LayerFormat[] Formats =
    [
        new("matter-ota", OtaImage.Matches, ContainerLayers.DescribeOta),
        new("mcuboot", McubootImage.Matches, McubootLayer.Describe),
        new("nordic-multi-image", MultiImage.Matches, ContainerLayers.DescribeMultiImage),
        new("zip", ManifestZip.Matches, ContainerLayers.DescribeZip),
        new("elf", ElfImage.Matches, MemoryLayers.DescribeElf),
        new("intel-hex", IntelHex.Matches, MemoryLayers.DescribeHex),
        new(FactoryDataLayer.Format, FactoryData.Matches, FactoryDataLayer.Describe) { FillsPartition = true },
        new(MemoryLayers.FlashImage, MemoryLayers.IsFlashImage, MemoryLayers.DescribeFlashImage),
    ];

    public static Layer Inspect(string path, InspectOptions? options = null) =>
        Inspect(InputFile.ReadBytes(path), path, options);

    /// <summary>Damage is reported in the layers. Only a file of no known format throws.</summary>
    public static Layer Inspect(ReadOnlyMemory<byte> content, string name, InspectOptions? options = null)
    {
        var run = new Inspection(options ?? new());
        var layer = LayerBuilder.Open(run, 0, name, content, Formats);
        if (layer.Format == LayerBuilder.UnknownFormat)
        {
            throw new InputException(
                $"{name} ({content.Length:N0} bytes) is in none of the formats that Kiln knows: "
                    + $"{string.Join(", ", Formats.Select(format => format.Name))}."
            );
        }

        return run is { Options.Key: not null, MetSignable: false } && layer.IsSound
            ? layer with
            {
                Problems = [$"{name} holds no signed image to verify with the key."],
            }
            : layer;
    }
}
