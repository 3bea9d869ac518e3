using Kiln.Boards;
using Kiln.Images;

namespace Kiln.Releases;

/// <summary>
/// What compiling gives. It holds bytes and not paths, so a later build in the same folder cannot change it. Addresses
/// count from the start of the internal flash, like the layout's.
/// </summary>
public sealed record CompiledFirmware
{
    public required string App { get; init; }

    public required BoardProfile Board { get; init; }

    public required string Type { get; init; }

    public required ushort VendorId { get; init; }

    public required ushort ProductId { get; init; }

    public required FirmwareVersion Version { get; init; }

    public required FlashLayout Layout { get; init; }

    public required BootSettings Boot { get; init; }

    /// <summary>It starts after the place of MCUboot's header, or at the slot's start with zeros in that place.</summary>
    public required MemoryImage Application { get; init; }

    public MemoryImage? Bootloader { get; init; }

    public required ReadOnlyMemory<byte> Elf { get; init; }

    public required IReadOnlyDictionary<string, string> Tools { get; init; }
}

/// <summary>What signing gives: an image that its bootloader accepts and has room for.</summary>
public sealed record SignedFirmware(CompiledFirmware Firmware, McubootImage Image, ReleaseKey Key);
