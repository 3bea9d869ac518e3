namespace Kiln.Releases;

public enum FileRole
{
    /// <summary>A role that a later Kiln added. The file is verified, and otherwise left alone.</summary>
    Other,

    /// <summary>What a probe writes: the signed application, with the bootloader if one was built.</summary>
    Flash,

    /// <summary>The signed MCUboot image of the application.</summary>
    Update,

    /// <summary>MCUboot alone.</summary>
    Bootloader,

    /// <summary>The Matter OTA file.</summary>
    Ota,

    /// <summary>The application with its symbols.</summary>
    Elf,
}

/// <param name="Path">The file's full path, inside the release's folder.</param>
/// <param name="Sha256">In lower-case hexadecimal.</param>
public sealed record ReleaseFile(string Path, FileRole Role, long Size, string Sha256)
{
    public string Name => System.IO.Path.GetFileName(Path);

    /// <summary>
    /// Where the file's first byte belongs, counted like the layout's addresses from the start of the internal flash.
    /// Null for a file that is not written there.
    /// </summary>
    public long? Address { get; init; }
}
