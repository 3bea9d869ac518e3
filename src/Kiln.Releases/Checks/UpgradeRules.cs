using Kiln.Boards;
using Kiln.Core;
using Kiln.Images;

namespace Kiln.Releases;

/// <summary>What would go wrong on a device that runs <paramref name="shipped"/> and is offered <paramref name="next"/>.</summary>
internal sealed class UpgradeRules(SentUpdate next, SentUpdate shipped)
{
    private const string Refused =
        "The device would download the update, refuse it at the next start, and download it again.";

    private readonly Release _new = next.Release;
    private readonly Release _old = shipped.Release;

    public IEnumerable<Finding> Run() =>
        [
            .. Product(),
            // The images' own headers say more than the partition that is kept for them.
            .. LayoutComparison.Upgrade(_old.Layout, _new.Layout).Where(finding => finding.Id != "header-size"),
            .. Key().Take(1),
            .. Bootloader(),
            .. Size(),
            .. Versions(),
            .. NetworkCore(),
        ];

    private static string Short(ReadOnlyMemory<byte> hash) =>
        hash.IsEmpty ? "none" : Convert.ToHexStringLower(hash.Span[..Math.Min(8, hash.Length)]);

    private static string Scheme(McubootImage image) =>
        $"{(image.IsPure ? "a pure signature and " : "")}SHA-{(int)image.Hash}";

    private IEnumerable<Finding> Product()
    {
        static string Hardware(Release release) =>
            release.Board + (release.FlashSize is { } size ? $" with {BoardProfile.SizeName(size)} of flash" : "");
        if (Hardware(_new) != Hardware(_old))
        {
            yield return Finding.Error(
                "board",
                $"It is for {Hardware(_new)}, but {_old.Version} is for {Hardware(_old)}. The device would run code for other hardware."
            );
        }

        if ((_new.VendorId, _new.ProductId) != (_old.VendorId, _old.ProductId))
        {
            yield return Finding.Error(
                "product",
                $"Its ids are 0x{_new.VendorId:X4}/0x{_new.ProductId:X4}, but those of {_old.Version} are 0x{_old.VendorId:X4}/0x{_old.ProductId:X4}. The device would never be offered it."
            );
        }

        if (_old.Features.Contains("ota") && !_new.Features.Contains("ota"))
        {
            yield return Finding.Error(
                "last-update",
                $"{_old.Version} has an OTA requestor, and this release has none. The device would never ask for an update again."
            );
        }
    }

    // The bootloader's bytes are the proof. Where there are none, the key that it accepted once stands in.
    private IEnumerable<Finding> Key()
    {
        var held = _old.Bootloader is { } file ? BootloaderKeys.In(FirmwareFile.Load(file.Path).Memory) : [];
        foreach (var image in next.Others.Prepend(next.Sent))
        {
            var key = held.FirstOrDefault(candidate => candidate.HasHash(image.KeyHash.Span));
            if (Scheme(image) != Scheme(shipped.Sent))
            {
                yield return Finding.Error(
                    "key",
                    $"It has {Scheme(image)}, but the bootloader of {_old.Version} checks {Scheme(shipped.Sent)}. {Refused}"
                );
            }

            if (held is [] ? !image.KeyHash.Span.SequenceEqual(shipped.Sent.KeyHash.Span) : key is null)
            {
                var holds = held is []
                    ? $"the key {Short(shipped.Sent.KeyHash)}"
                    : string.Join(" and ", held.Select(other => $"the {other}"));
                yield return Finding.Error(
                    "key",
                    $"It is signed with the key {Short(image.KeyHash)}, but the bootloader of {_old.Version} holds {holds}. {Refused}"
                );
            }

            image.Verify(key);
        }
    }

    private IEnumerable<Finding> Bootloader()
    {
        if (_new.Boot!.SwapMode != _old.Boot!.SwapMode)
        {
            yield return Finding.Error(
                "swap-mode",
                $"It is built for {EnumNames.Of(_new.Boot.SwapMode)}, but the bootloader of {_old.Version} does {EnumNames.Of(_old.Boot.SwapMode)}, and an update does not replace it. "
                    + "The device could revert this update, or store the next one where its bootloader does not look."
            );
        }

        if (
            next.Application.Header.HeaderSize is var size
            && shipped.Application.Header.HeaderSize is var was
            && size != was
        )
        {
            yield return Finding.Error(
                "header-size",
                $"Its header has 0x{size:X} bytes, but that of {_old.Version} has 0x{was:X}. Its code would start elsewhere than the shipped bootloader was built for, and the device may not boot."
            );
        }

        if (next.IsCompressed != shipped.IsCompressed)
        {
            yield return Finding.Error(
                "compression",
                $"It is {(next.IsCompressed ? "" : "not ")}compressed, but the bootloader of {_old.Version} {(shipped.IsCompressed ? "expands each" : "cannot expand an")} update. The device would be left with nothing that it can run."
            );
        }
    }

    private IEnumerable<Finding> Size()
    {
        var (layout, boot) = (_old.Layout, _old.Boot!);
        var networkSlot = layout.Partitions.FirstOrDefault(part =>
            part.Name is "mcuboot_secondary_1" or "slot3_partition"
        );
        (string What, McubootImage? Image, SlotCapacity? Room)[] limits =
        [
            ("The image", next.Sent, SlotCapacity.Of(layout, boot)),
            ("The expanded image", next.IsCompressed ? next.Application : null, SlotCapacity.OfExpanded(layout, boot)),
            ("The network core's image", next.Network, networkSlot is null ? null : new(networkSlot.Size, networkSlot)),
        ];
        return from limit in limits
               where limit.Image?.Bytes.Length > limit.Room?.Bytes
               let size = limit.Image!.Bytes.Length
               select Finding.Error(
                   "size",
                   $"{limit.What} is {size:N0} bytes, but the {EnumNames.Of(boot.SwapMode)} of {_old.Version} fits {limit.Room!.Bytes:N0} in {limit.Room.Slot.Name}. "
                       + $"The device would download it and fail to install it. Free {size - limit.Room.Bytes:N0} bytes."
               );
    }

    private IEnumerable<Finding> Versions()
    {
        if (next.Header.SoftwareVersion <= shipped.Header.SoftwareVersion)
        {
            yield return Finding.Error(
                "version",
                $"Its software version, 0x{next.Header.SoftwareVersion:X8}, is not above the 0x{shipped.Header.SoftwareVersion:X8} of {_old.Version}. The device would not download it."
            );
        }
        else if (next.Application.Version < shipped.Application.Version)
        {
            yield return Finding.Error(
                "version",
                $"Its MCUboot version, {next.Application.Version}, is below the shipped {shipped.Application.Version}. A device that prevents downgrades would refuse it."
            );
        }

        if (
            shipped.Application.SecurityCounter is { } was
            && next.Application.SecurityCounter is var counter
            && !(counter > was)
        )
        {
            yield return Finding.Error(
                "security-counter",
                counter == was
                    ? $"Its security counter is still {was}. The device would take it, but could be put back to {_old.Version} and its faults."
                    : $"Its security counter is {(counter is null ? "missing" : counter)}, but that of {_old.Version} is {was}. {Refused}"
            );
        }
    }

    private IEnumerable<Finding> NetworkCore()
    {
        if (next.Network is { } image && shipped.Network?.Body.Span.SequenceEqual(image.Body.Span) is not true)
        {
            yield return Finding.Warning(
                "network-core",
                $"The network core's image is not that of {_old.Version}, and cannot be rolled back. If the application is reverted, the device would run the old one with the new radio firmware."
            );
        }
        else if (_new.NetworkUpdateImage is null && _new.NetworkFlashImage?.Sha256 != _old.NetworkFlashImage?.Sha256)
        {
            yield return Finding.Warning(
                "network-core",
                $"The network core's code is not that of {_old.Version}, but is not in the update. The device would run the new application with the old radio firmware."
            );
        }
    }
}
