using Kiln.Core;
using Kiln.Matter.Messages;

namespace Kiln.Matter.Bdx;

/// <summary>The receiving side of a transfer, as strict as an nRF device about the size of a block.</summary>
internal static class BlockReceiver
{
    /// <param name="take">Gets each block, and the whole length if the sender stated it.</param>
    public static async Task DownloadAsync(
        SecureSession session,
        string designator,
        Action<ReadOnlyMemory<byte>, ulong?> take
    )
    {
        using var exchange = session.OpenExchange();
        try
        {
            exchange.Send(BdxMessages.ReceiveInit, ReceiveInit.Propose(designator, BlockSender.UsualBlockSize));
            var (blockSize, length) = ReceiveInit.ParseAccept(
                (await exchange.ReceiveAsync()).Expect(BdxMessages.ReceiveAccept).Payload.Span
            );
            var received = 0UL;
            for (var counter = 0u; ; counter++)
            {
                exchange.Send(BdxMessages.BlockQuery, Encode(counter));
                var block = await exchange.ReceiveAsync(BlockSender.IdleTimeout);
                var isLast = block.Type == BdxMessages.BlockEof;
                var data = DataOf(
                    isLast ? block : block.Expect(BdxMessages.Block),
                    counter,
                    Math.Min(blockSize, BlockSender.UsualBlockSize)
                );
                received += (ulong)data.Length;
                take(data, length);
                if (isLast)
                {
                    BdxException.ThrowUnless(
                        received == (length is null or 0 ? received : length),
                        BdxStatus.LengthMismatch,
                        "the file is not as long as the sender said"
                    );
                    exchange.Send(BdxMessages.BlockAckEof, Encode(counter));
                    await exchange.DeliveredAsync();
                    return;
                }
            }
        }
        catch (BdxException refusal)
        {
            exchange.Send(refusal.Report);
            throw;
        }
    }

    private static byte[] Encode(uint counter)
    {
        var writer = new BufferWriter(sizeof(uint));
        writer.WriteUInt32(counter);
        return writer.ToArray();
    }

    private static ReadOnlyMemory<byte> DataOf(Message block, uint counter, int blockSize)
    {
        var reader = new BufferReader(block.Payload.Span);
        BdxException.ThrowUnless(
            reader.ReadUInt32() == counter && !reader.Failed,
            BdxStatus.BadBlockCounter,
            "the sender lost count of the blocks"
        );
        BdxException.ThrowUnless(
            reader.Remaining <= blockSize,
            BdxStatus.BadMessageContents,
            "a block is larger than was agreed"
        );
        return block.Payload[reader.Position..];
    }
}
