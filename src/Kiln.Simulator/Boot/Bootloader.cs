using Kiln.Boards;
using Kiln.Core;
using Kiln.Images;

namespace Kiln.Simulator;

/// <summary>MCUboot's rules: what it installs, what it refuses, what it takes back and what it starts.</summary>
internal sealed class Bootloader : IDisposable
{
    private readonly BootSettings _settings;
    private readonly PublicImageKey _key;
    private readonly SlotSwap _swap;
    private readonly long _capacity;

    public Bootloader(string folder, long flashSize, FlashLayout layout, BootSettings settings, PublicImageKey key)
    {
        (_settings, _key, _capacity) = (settings, key, SlotCapacity.Of(layout, settings).Bytes);
        var (primary, secondary) = (layout.Find(PartitionRole.PrimarySlot)!, layout.Find(PartitionRole.SecondarySlot)!);
        var journal = SlotSwap.JournalFor(primary, settings.SectorSize);
        Flash = new VirtualFlash(folder, [primary, secondary, journal], flashSize);
        (Primary, Secondary) = (new Slot(Flash, primary), new Slot(Flash, secondary));
        _swap = new SlotSwap(Flash, Primary, Secondary, journal, settings.SectorSize);
    }

    public VirtualFlash Flash { get; }

    public Slot Primary { get; }

    public Slot Secondary { get; }

    public bool IsBlank => !_swap.IsUnfinished && !Secondary.HasMagic && Primary.ReadImage() is null;

    /// <summary>Returns the image to start, or null if there is none.</summary>
    /// <param name="note">Gets each decision as a sentence.</param>
    /// <param name="progress">Gets the share of a swap that is done.</param>
    public McubootImage? Boot(Action<string> note, Action<double> progress)
    {
        if (_swap.IsUnfinished)
        {
            note("Resuming an interrupted swap.");
            _swap.Finish(progress);
        }
        else if (Secondary.HasMagic || Primary.IsOnTrial)
        {
            Install(note, progress);
        }

        var image = Primary.ReadImage();
        if (image is not null && Fault(image) is { } fault)
        {
            note($"The image in the primary slot is refused: {fault}");
            return null;
        }

        return image;
    }

    /// <summary>Why the image would not be started, or null.</summary>
    public string? Fault(McubootImage? image)
    {
        try
        {
            image?.Verify(_key);
            return image is null ? "it is not an image." : null;
        }
        catch (KilnException error)
        {
            return error.Message;
        }
    }

    public void Dispose() => Flash.Dispose();

    private void Install(Action<string> note, Action<double> progress)
    {
        var (isUpdate, image) = (Secondary.HasMagic, Secondary.ReadImage());
        if (
            (
                Fault(image)
                ?? (
                    image!.Bytes.Length > _capacity
                        ? $"it has {image.Bytes.Length:N0} bytes, but {_capacity:N0} fit."
                        : null
                )
            ) is
            { } fault
        )
        {
            note($"The image in the secondary slot is refused: {fault}");
            Secondary.Erase();
            // With nothing to go back to, what runs has to stay.
            Primary.Confirm();
        }
        else if (_settings.SwapMode == SwapMode.OverwriteOnly)
        {
            note($"Overwriting with {image!.Version}, for good.");
            Overwrite(image.Bytes, progress);
        }
        else
        {
            note(
                isUpdate
                    ? $"Swapping in {image!.Version}."
                    : $"The running image did not confirm itself. Reverting to {image!.Version}."
            );
            _swap.Begin(
                Math.Max(image.Bytes.Length, Math.Min(_capacity, Primary.ReadImage()?.Bytes.Length ?? 0)),
                confirmed: !isUpdate || Secondary.IsConfirmed
            );
            _swap.Finish(progress);
        }
    }

    // The update stays marked until it is copied, so after a power cut the copying starts again.
    private void Overwrite(ReadOnlyMemory<byte> image, Action<double> progress)
    {
        for (var offset = 0; offset < image.Length; offset += _settings.SectorSize)
        {
            progress((double)offset / image.Length);
            Primary.Write(offset, image.Span.Slice(offset, Math.Min(_settings.SectorSize, image.Length - offset)));
        }

        Secondary.Erase();
    }
}
