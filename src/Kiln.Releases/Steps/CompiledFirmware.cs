using Kiln.Boards;
using Kiln.Images;

namespace Kiln.Releases;

/// <summary>
/// What compiling gives. It holds bytes and not paths, so a later build in the same folder cannot change it. Addresses
/// count from the start of the internal flash, like the layout's.
/// </summary>
public sealed record CompiledFirmware
{
    /// <inheritdoc cref="Release.App"/>
    public required string App { get; init; }

    /// <summary>With the size of flash that was built for.</summary>
    public required BoardProfile Board { get; init; }

    /// <inheritdoc cref="Release.Type"/>
    public required string Type { get; init; }

    /// <inheritdoc cref="Release.IsProduction"/>
    public bool IsProduction { get; init; }

    /// <inheritdoc cref="Release.Features"/>
    public IReadOnlyList<string> Features { get; init; } = [];

    /// <inheritdoc cref="Release.CompiledIn"/>
    public CompiledIdentity? CompiledIn { get; init; }

    /// <inheritdoc cref="Release.VendorId"/>
    public required ushort VendorId { get; init; }

    /// <inheritdoc cref="Release.ProductId"/>
    public required ushort ProductId { get; init; }

    /// <summary>The version that was compiled in.</summary>
    public required FirmwareVersion Version { get; init; }

    /// <inheritdoc cref="Release.Layout"/>
    public required FlashLayout Layout { get; init; }

    /// <summary>Null for a build without MCUboot, which is not signed.</summary>
    public required BootSettings? Boot { get; init; }

    /// <summary>It starts after the place of MCUboot's header, or at the slot's start with zeros in that place.</summary>
    public required MemoryImage Application { get; init; }

    /// <summary>Null if the build made none.</summary>
    public MemoryImage? Bootloader { get; init; }

    /// <summary>The application with its symbols.</summary>
    public required ReadOnlyMemory<byte> Elf { get; init; }

    /// <inheritdoc cref="Release.Tools"/>
    public required IReadOnlyDictionary<string, string> Tools { get; init; }

    internal SigningStyle Style { get; init; } = new();

    internal Companions Companions { get; init; } = new();

    /// <summary>Where signatures are kept, so that an image that has not changed is not signed again.</summary>
    internal string? WorkFolder { get; init; }

    internal string SoftwareVersionString => CompiledIn?.SoftwareVersionString ?? Version.SoftwareVersionString;
}

/// <summary>What signing gives: an image that its bootloader accepts and has room for. Null without MCUboot.</summary>
public sealed record SignedFirmware(CompiledFirmware Firmware, McubootImage? Image, ReleaseKey? Key)
{
    /// <summary>What an update has in place of <see cref="Image"/>, if that is sent compressed.</summary>
    internal McubootImage? Compressed { get; init; }
}
