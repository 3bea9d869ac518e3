using Kiln.Core;

namespace Kiln.Images;

/// <summary>A binary or Intel HEX file.</summary>
/// <param name="HasAddress">False for a binary that was given none, which is placed at 0.</param>
public sealed record FirmwareFile(MemoryImage Memory, bool HasAddress)
{
    /// <summary>Whether a file of this name is written as Intel HEX.</summary>
    public static bool IsHexName(string path) => path.EndsWith(".hex", StringComparison.OrdinalIgnoreCase);

    /// <summary>Reads Intel HEX, known by its name or content, and anything else as plain bytes.</summary>
    public static FirmwareFile Load(string path) => From(InputFile.ReadLarge(path), path);

    /// <summary>Reads Intel HEX or ELF, or with an address a binary.</summary>
    public static MemoryImage LoadPlaced(string path, uint? address = null)
    {
        var file = LoadProgram(path);
        return (file.HasAddress, address) switch
        {
            (true, null) => file.Memory,
            (false, { } start) => MemoryImage.FromBytes(start, file.Memory.Flatten(), path),
            (true, _) => throw new InputException($"{path} has its own addresses, so it cannot be given another."),
            _ => throw new InputException($"{path} is a binary, which has no address. Write it as {path}@0xADDRESS."),
        };
    }

    /// <summary>As <see cref="Load"/>, but takes from an ELF file the bytes that it loads.</summary>
    public static FirmwareFile LoadProgram(string path)
    {
        var content = InputFile.ReadBytes(path);
        return ElfImage.Matches(content)
            ? new(ElfImage.Parse(content, path).Memory, HasAddress: true)
            : From(content, path);
    }

    /// <summary>
    /// Writes Intel HEX if the name ends in .hex, else a binary from the lowest address with 0xFF in the gaps.
    /// </summary>
    public static void Save(string path, MemoryImage image)
    {
        if (IsHexName(path))
        {
            IntelHex.Save(path, image);
        }
        else
        {
            AtomicFile.Write(path, image.Flatten().Span);
        }
    }

    private static FirmwareFile From(ReadOnlyMemory<byte> content, string path) =>
        IsHexName(path) || IntelHex.Matches(content.Span)
            ? new(IntelHex.Parse(content.Span, path), HasAddress: true)
            : new(MemoryImage.FromBytes(0, content, path), HasAddress: false);
}
