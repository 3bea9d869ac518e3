using Kiln.Core;

namespace Kiln.Images;

/// <summary>A signature is missing, made with another key, or not valid.</summary>
public sealed class SignatureException(string message) : KilnException(message);

/// <summary>An image and the bootloader's trailer do not fit their slot together.</summary>
public sealed class ImageTooLargeException(string name, long imageSize, long trailerSize, long slotSize)
    : KilnException(
        $"{name} is {imageSize:N0} bytes with its header and TLVs, but a slot of {slotSize:N0} (0x{slotSize:X}) fits "
            + $"{Math.Max(0, slotSize - trailerSize):N0} beside MCUboot's trailer. "
            + $"Free {imageSize + trailerSize - slotSize:N0} bytes."
    )
{
    public long ImageSize { get; } = imageSize;

    public long TrailerSize { get; } = trailerSize;

    public long SlotSize { get; } = slotSize;
}
