using Kiln.Boards;
using Kiln.Core;

namespace Kiln.Releases;

internal static class BootSettingsExtensions
{
    /// <summary>Under Partition Manager, the header is as large as the mcuboot_pad partition.</summary>
    public static BootSettings WithHeaderOf(this BootSettings boot, FlashLayout layout) =>
        layout.Find(PartitionRole.ImageHeader) is { } pad ? boot.WithHeader(pad.Size, pad.Name) : boot;

    /// <param name="source">What to call the setting that gave the size.</param>
    public static BootSettings WithHeader(this BootSettings boot, long size, string source) =>
        size is >= 32 and <= ushort.MaxValue
            ? boot with
            {
                HeaderSize = (int)size,
            }
            : throw new InputException(
                $"{source} leaves 0x{size:X} bytes for MCUboot's header, which takes from 0x20 to 0xFFFF."
            );
}
