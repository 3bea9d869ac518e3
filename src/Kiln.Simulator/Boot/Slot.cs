using Kiln.Boards;
using Kiln.Core;
using Kiln.Images;

namespace Kiln.Simulator;

/// <summary>An image slot, with MCUboot's trailer at its end.</summary>
internal sealed class Slot(VirtualFlash flash, Partition partition)
{
    private const int MagicFromEnd = 16,
        ImageOkFromEnd = 24,
        CopyDoneFromEnd = 32;

    private static readonly byte[] Magic = Convert.FromHexString("77c295f360d2ef7f3552500f2cb67980");

    public Partition Partition => partition;

    /// <summary>The room before the trailer.</summary>
    public long Room => partition.Size - CopyDoneFromEnd;

    public bool HasMagic => FromEnd(MagicFromEnd, Magic.Length).AsSpan().SequenceEqual(Magic);

    public bool IsConfirmed => FromEnd(ImageOkFromEnd, 1) is [1];

    /// <summary>It was swapped in for a test, and is swapped out again at the next boot unless it is confirmed.</summary>
    public bool IsOnTrial => HasMagic && FromEnd(CopyDoneFromEnd, 1) is [1] && !IsConfirmed;

    /// <summary>Null unless the slot holds something with the form of an image.</summary>
    public McubootImage? ReadImage()
    {
        try
        {
            return McubootImage.Matches(flash.Read(partition, 0, 32))
                ? McubootImage.Parse(flash.Read(partition, 0, Room), "the image")
                : null;
        }
        catch (DamagedDataException)
        {
            return null;
        }
    }

    public void Write(long offset, ReadOnlySpan<byte> bytes) => flash.Write(partition, offset, bytes);

    /// <summary>The mark goes first, so that half an image is never one that waits to be booted.</summary>
    public void Erase()
    {
        EraseTrailer();
        flash.Erase(partition, 0, Room);
    }

    public void EraseTrailer()
    {
        flash.Erase(partition, partition.Size - MagicFromEnd, MagicFromEnd);
        flash.Erase(partition, Room, CopyDoneFromEnd - MagicFromEnd);
    }

    public void Confirm() => Write(partition.Size - ImageOkFromEnd, [1]);

    /// <summary>Marks the image for the next boot, or, with <paramref name="copyDone"/>, as swapped in.</summary>
    public void Mark(bool confirmed, bool copyDone = false)
    {
        Write(Room, [(byte)(copyDone ? 1 : 0xFF)]);
        if (confirmed)
        {
            Confirm();
        }

        Write(partition.Size - MagicFromEnd, Magic);
    }

    private byte[] FromEnd(int distance, int length) => flash.Read(partition, partition.Size - distance, length);
}
