namespace Kiln.Releases;

/// <summary>What a release's file is for.</summary>
public enum FileRole
{
    /// <summary>A role that a later Kiln added. The file is verified, and otherwise left alone.</summary>
    Other,

    /// <summary>What a probe writes: the application, with the bootloader and the network core's code if built.</summary>
    Flash,

    /// <summary>The signed MCUboot image of the application.</summary>
    Update,

    /// <summary>MCUboot alone.</summary>
    Bootloader,

    /// <summary>The Matter OTA file.</summary>
    Ota,

    /// <summary>The application with its symbols.</summary>
    Elf,

    /// <summary>A HEX file of the network core's whole flash, at the processor's addresses.</summary>
    NetworkFlash,

    /// <summary>The signed MCUboot image of the network core: image 1 of an update.</summary>
    NetworkUpdate,

    /// <summary>The signed MCUboot image of the Wi-Fi chip's firmware.</summary>
    WifiUpdate,

    /// <summary>Telink's LZMA update, which goes into the secondary slot in place of <see cref="Update"/>.</summary>
    CompressedUpdate,

    /// <summary>One unit's factory data, as the build generated it. It is never part of <see cref="Flash"/>.</summary>
    FactoryData,
}

/// <summary>A file of a release, as release.json records it.</summary>
/// <param name="Path">The file's full path, inside the release's folder.</param>
/// <param name="Sha256">In lower-case hexadecimal.</param>
public sealed record ReleaseFile(string Path, FileRole Role, long Size, string Sha256)
{
    /// <summary>Without its folder.</summary>
    public string Name => System.IO.Path.GetFileName(Path);

    /// <summary>
    /// Where the file's first byte belongs, counted like the layout's addresses from the start of the internal flash.
    /// Null for a file that is not written there.
    /// </summary>
    public long? Address { get; init; }
}
