using Kiln.Core;
using Kiln.Flashing;

namespace Kiln.Simulator;

/// <summary>Image management over SMP for one boot: an application's, or without one MCUboot's serial recovery.</summary>
internal sealed class SmpServer(Bootloader bootloader, bool isRecovery, Action reset)
{
    public const int BufferSize = 2048;

    private const long Invalid = 3,
        NotFound = 5,
        BadState = 6,
        NotSupported = 8;

    private byte[]? _uploadHash;
    private long _uploaded,
        _uploadLength;

    private Slot Target => isRecovery ? bootloader.Primary : bootloader.Secondary;

    /// <summary>Null for anything that is not a request.</summary>
    public byte[]? Answer(ReadOnlySpan<byte> request)
    {
        var reader = new BufferReader(request);
        var first = reader.ReadByte();
        reader.Skip(1);
        var length = reader.ReadUInt16BigEndian();
        var (group, sequence, id) = (reader.ReadUInt16BigEndian(), reader.ReadByte(), reader.ReadByte());
        var body = SmpMap.Decode(reader.ReadBytes(length).ToArray());
        if (reader.Failed || (first & 7) is not (0 or 2))
        {
            return null;
        }

        var reply = (body is null ? Error(Invalid) : Handle(group, id, writes: (first & 7) == 2, body)).Encode();
        return
        [
            (byte)(first + 1),
            0,
            (byte)(reply.Length >> 8),
            (byte)reply.Length,
            (byte)(group >> 8),
            (byte)group,
            sequence,
            id,
            .. reply,
        ];
    }

    private static SmpMap Error(long code) => new() { ["rc"] = code };

    private SmpMap Handle(ushort group, byte id, bool writes, SmpMap body) =>
        (group, id, writes) switch
        {
            (SmpCommand.OsGroup, 0, _) => new() { ["r"] = body["d"] as string ?? "" },
            (SmpCommand.OsGroup, 5, true) => Reset(),
            (SmpCommand.OsGroup, 6, false) => new() { ["buf_size"] = (long)BufferSize, ["buf_count"] = 1L },
            (SmpCommand.ImageGroup, 0, false) => List(),
            (SmpCommand.ImageGroup, 0, true) when !isRecovery => Mark(body["hash"] as byte[], body.Flag("confirm")),
            (SmpCommand.ImageGroup, 1, true) => Upload(body),
            (SmpCommand.ImageGroup, 5, true) when !isRecovery => Erase(body["slot"]),
            _ => Error(NotSupported),
        };

    // The update slot is in use while it holds the next image, or the one to go back to.
    private bool IsTargetInUse => !isRecovery && (bootloader.Secondary.HasMagic || bootloader.Primary.IsOnTrial);

    private SmpMap Reset()
    {
        reset();
        return new();
    }

    private SmpMap List() =>
        new()
        {
            ["images"] = new[] { Describe(bootloader.Primary, 0), Describe(bootloader.Secondary, 1) }
                .OfType<object>()
                .ToArray(),
        };

    // Recovery lists only what it would boot. An application lists whatever has the form of an image.
    private SmpMap? Describe(Slot slot, long number) =>
        slot.ReadImage() is not { } image || (isRecovery && bootloader.Fault(image) is not null)
            ? null
            : new()
            {
                ["slot"] = number,
                ["version"] =
                    $"{image.Version.Major}.{image.Version.Minor}.{image.Version.Revision}{(image.Version.Build == 0 ? "" : $".{image.Version.Build}")}",
                ["hash"] = image.Digest.ToArray(),
                ["bootable"] = true,
                ["pending"] = number == 1 && slot.HasMagic,
                ["confirmed"] = number == 0 != bootloader.Primary.IsOnTrial,
                ["active"] = number == 0 && !isRecovery,
                ["permanent"] = number == 1 && slot.HasMagic && slot.IsConfirmed,
            };

    private SmpMap Mark(byte[]? hash, bool confirm)
    {
        bool Holds(Slot slot) => slot.ReadImage()?.Digest.Span.SequenceEqual(hash) == true;
        if (confirm && (hash is null || Holds(bootloader.Primary)))
        {
            bootloader.Primary.Confirm();
        }
        else if (Holds(bootloader.Secondary))
        {
            bootloader.Secondary.Mark(confirm);
        }
        else
        {
            return Error(NotFound);
        }

        return List();
    }

    private SmpMap Erase(object? slot)
    {
        if (slot is not (null or 1L) || IsTargetInUse)
        {
            return Error(slot is null or 1L ? BadState : Invalid);
        }

        Target.Erase();
        (_uploadHash, _uploaded) = (null, 0);
        return new();
    }

    private SmpMap Upload(SmpMap body)
    {
        if (
            body["data"] is not byte[] data
            || body.Number("off") is not { } offset
            || body.Number("image") > 0
            || body.Number("len") > Target.Room
        )
        {
            return Error(Invalid);
        }

        var resumes =
            _uploaded < _uploadLength && body["sha"] is byte[] hash && hash.AsSpan().SequenceEqual(_uploadHash);
        if (offset == 0 && !resumes)
        {
            if (IsTargetInUse)
            {
                return Error(BadState);
            }

            Target.Erase();
            (_uploadHash, _uploaded, _uploadLength) = (body["sha"] as byte[], 0, body.Number("len") ?? 0);
        }

        if (offset == _uploaded && data.Length <= _uploadLength - offset)
        {
            Target.Write(offset, data);
            _uploaded += data.Length;
        }

        return new() { ["off"] = _uploaded };
    }
}
