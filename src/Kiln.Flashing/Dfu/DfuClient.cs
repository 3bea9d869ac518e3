using System.IO.Hashing;
using Kiln.Core;
using Kiln.Images;

namespace Kiln.Flashing;

/// <summary>
/// Nordic's serial DFU: an init packet, then the firmware, in objects that are checked before they count.
/// </summary>
internal sealed class DfuClient(DfuChannel channel, int writeSize, FlashRun run)
{
    private const byte Create = 1,
        SetReceipts = 2,
        Checksum = 3,
        Execute = 4,
        Select = 6,
        GetMtu = 7,
        Write = 8,
        Ping = 9;
    private const byte InitPacket = 1,
        Firmware = 2;
    private const byte NotPermitted = 8;
    private const int MaxAttempts = 6;

    /// <summary>Null if nothing answers.</summary>
    public static async Task<DfuClient?> TryConnectAsync(DfuChannel channel, FlashRun run)
    {
        if (await channel.TryRequestAsync([Ping, 1], 1, "answer a ping") is null)
        {
            return null;
        }

        // Each object's checksum is asked for, so no receipts are needed in between.
        await channel.RequestAsync([SetReceipts, 0, 0], 0, "turn off its receipts");
        var mtu = new BufferReader(await channel.RequestAsync([GetMtu], 2, "state its MTU")).ReadUInt16();

        // SLIP can double each byte, the opcode and the end take room, and flash is written in whole words.
        var writeSize = ((mtu / 2) - 2) & ~3;
        return writeSize > 0
            ? new(channel, writeSize, run)
            : throw new DfuException(
                $"The bootloader on {channel.Name} states an MTU of {mtu} bytes, which carries no data."
            );
    }

    /// <summary>After the last object the bootloader checks the hash, installs the firmware and restarts.</summary>
    public async Task SendAsync(DongleImage image, Action<int> onOffset)
    {
        // A new init packet makes the bootloader forget what it has received, so the same one is not sent again.
        var init = await SelectAsync(InitPacket);
        var resumes = init.Offset == image.InitPacket.Length && Holds(init, image.InitPacket);
        await (resumes ? ExecuteAsync(InitPacket) : SendInitPacketAsync(image, init));

        var (firmware, state) = (image.Firmware, await SelectAsync(Firmware));
        var offset = 0;
        if (state.Offset > 0 && !Holds(state, firmware))
        {
            await SendInitPacketAsync(image, init);
        }
        else if (state.Offset > 0)
        {
            // Creating an object drops one that is unfinished. A whole one may not have been executed yet.
            offset = (int)(
                state.Offset == firmware.Length ? state.Offset : state.Offset - (state.Offset % state.ObjectSize)
            );
            try
            {
                await (offset == state.Offset ? ExecuteAsync(Firmware) : Task.CompletedTask);
            }
            catch (DfuException error) when (error.Result == NotPermitted && offset < firmware.Length)
            {
                // It has been: the next object is there already, and empty.
            }
        }

        onOffset(offset);
        while (offset < firmware.Length)
        {
            var end = (int)Math.Min(firmware.Length, offset + state.ObjectSize);
            await SendObjectAsync(Firmware, firmware[..end], offset);
            onOffset(offset = end);
        }
    }

    private static bool Holds(State state, ReadOnlyMemory<byte> bytes) =>
        state.Offset <= bytes.Length && Crc32.HashToUInt32(bytes.Span[..(int)state.Offset]) == state.Crc;

    private static string Noun(byte type) => type == InitPacket ? "the init packet" : "the firmware";

    private Task SendInitPacketAsync(DongleImage image, State state) =>
        image.InitPacket.Length <= state.ObjectSize
            ? SendObjectAsync(InitPacket, image.InitPacket, 0)
            : throw new DfuException(
                $"The init packet has {image.InitPacket.Length:N0} bytes, but the bootloader on {channel.Name} takes "
                    + $"{state.ObjectSize:N0}."
            );

    // The checksum runs over everything of that type so far, not only over this object.
    private async Task SendObjectAsync(byte type, ReadOnlyMemory<byte> soFar, int start)
    {
        var create = new BufferWriter();
        create.WriteBytes([Create, type]);
        create.WriteUInt32((uint)(soFar.Length - start));
        for (var attempt = 0; attempt < MaxAttempts; attempt++)
        {
            await channel.RequestAsync(create.ToArray(), 0, $"make room for {Noun(type)}");
            await channel.SendAsync(soFar[start..].ToArray().Chunk(writeSize).Select(part => (byte[])[Write, .. part]));
            var reader = new BufferReader(await channel.RequestAsync([Checksum], 8, "state its checksum"));
            var state = new State(0, reader.ReadUInt32(), reader.ReadUInt32());
            if (state.Offset == soFar.Length && Holds(state, soFar))
            {
                await ExecuteAsync(type);
                return;
            }

            run.Detail(
                $"The bootloader has {state.Offset} bytes with the CRC {state.Crc:X8}. Sending again from {start}."
            );
        }

        throw new DfuException(
            $"Bytes {start:N0} to {soFar.Length:N0} of {Noun(type)} reached the bootloader on {channel.Name} damaged "
                + $"{MaxAttempts} times. Try another USB port, and check that no other program, such as "
                + "ModemManager, uses this one."
        );
    }

    private Task<byte[]> ExecuteAsync(byte type) => channel.RequestAsync([Execute], 0, $"take {Noun(type)}");

    private async Task<State> SelectAsync(byte type)
    {
        var reader = new BufferReader(
            await channel.RequestAsync([Select, type], 12, $"say what it has of {Noun(type)}")
        );
        var state = new State(reader.ReadUInt32(), reader.ReadUInt32(), reader.ReadUInt32());
        return state.ObjectSize > 0
            ? state
            : throw new DfuException($"The bootloader on {channel.Name} has no room for {Noun(type)}.");
    }

    private sealed record State(long ObjectSize, long Offset, uint Crc);
}
