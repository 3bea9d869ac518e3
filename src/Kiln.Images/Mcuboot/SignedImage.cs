using Kiln.Core;

namespace Kiln.Images;

/// <summary>A new MCUboot image that fits its slot, ready to be written as a binary or placed in memory.</summary>
public sealed class SignedImage
{
    private readonly McubootOptions _options;
    private readonly long _address;

    internal SignedImage(McubootImage image, McubootOptions options, long address, byte[] signature) =>
        (Image, Signature, _options, _address) = (image, signature, options, address);

    /// <summary>The image without padding or trailer, which is what an update carries.</summary>
    public McubootImage Image { get; }

    /// <summary>Empty for an image with a hash only.</summary>
    public ReadOnlyMemory<byte> Signature { get; }

    /// <summary>The image, filled up to the slot's size if the options ask for padding.</summary>
    public byte[] ToBinary()
    {
        if (_options.Padding == SlotPadding.None)
        {
            return Image.Bytes.ToArray();
        }

        var slot =
            _options.SlotSize <= InputFile.DefaultLimit
                ? Bytes.Repeat(_options.ErasedValue, (int)_options.SlotSize)
                : throw new InputException(
                    $"A binary padded to {_options.SlotSize:N0} bytes is beyond the limit of {InputFile.DefaultLimit:N0}. "
                        + "Check the slot size, or write a HEX file."
                );
        Image.Bytes.CopyTo(slot);
        foreach (var (fromEnd, data) in McubootTrailer.Marks(_options))
        {
            data.CopyTo(slot, slot.Length - fromEnd);
        }

        return slot;
    }

    /// <summary>Writes Intel HEX if the name ends in .hex, else a binary.</summary>
    /// <param name="slotAddress">For HEX, as in <see cref="ToMemory"/>.</param>
    public void Save(string path, uint? slotAddress = null)
    {
        // Not through FirmwareFile.Save: a binary has no address to check, and its gaps take the erased value.
        if (FirmwareFile.IsHexName(path))
        {
            IntelHex.Save(path, ToMemory(slotAddress));
        }
        else
        {
            AtomicFile.Write(path, _options.Padding == SlotPadding.None ? Image.Bytes.Span : ToBinary());
        }
    }

    /// <summary>The image and any trailer, with nothing between them.</summary>
    /// <param name="slotAddress">Default: where the firmware was, less the header if that was added.</param>
    public MemoryImage ToMemory(uint? slotAddress = null)
    {
        var start = slotAddress ?? _address;
        var marks = _options.Padding == SlotPadding.None ? [] : McubootTrailer.Marks(_options).ToList();
        if (start < 0 || (marks.Count > 0 && start + _options.SlotSize > MemoryImage.AddressSpace))
        {
            throw new InputException(
                $"The slot of {Image.Name} would lie outside the 32-bit address space. Check its address, "
                    + "header size and slot size."
            );
        }

        var trailer = marks.Select(mark => new MemorySegment(
            (uint)(start + _options.SlotSize - mark.FromEnd),
            mark.Data
        ));
        return MemoryImage.FromSegments([new((uint)start, Image.Bytes), .. trailer], Image.Name);
    }
}
