using Kiln.Core;
using Kiln.Matter.Messages;

namespace Kiln.Matter.Bdx;

/// <summary>The sending side of one receiver-driven transfer: a block for each query.</summary>
internal sealed class BlockSender(Exchange exchange, IBdxDownload download, ReceiveInit proposal)
{
    /// <summary>The buffer of an nRF device.</summary>
    public const ushort UsualBlockSize = 1024;

    /// <summary>The protocol's own limit. A device may erase flash for far longer than a message takes.</summary>
    public static readonly TimeSpan IdleTimeout = TimeSpan.FromMinutes(5);

    private readonly ushort _blockSize = Math.Min(proposal.MaxBlockSize, download.MaxBlockSize);
    private readonly BufferWriter _lastBlock = new(sizeof(uint) + UsualBlockSize);
    private uint _blocksSent;
    private int _position;
    private int _end;

    private bool SentLastBlock => _blocksSent > 0 && _position == _end;

    public async Task RunAsync()
    {
        var length = download.Content.Length;
        exchange.RepeatsReplies = true;
        BdxException.ThrowUnless(
            proposal.OffersReceiverDrive,
            BdxStatus.TransferMethodNotSupported,
            "the peer cannot drive the transfer"
        );
        BdxException.ThrowUnless(
            proposal.StartOffset < (ulong)length,
            BdxStatus.StartOffsetNotSupported,
            "the peer asked to start past the end"
        );
        _position = (int)proposal.StartOffset;
        _end =
            proposal.MaxLength > 0 && proposal.MaxLength < (ulong)(length - _position)
                ? _position + (int)proposal.MaxLength
                : length;
        exchange.Send(BdxMessages.ReceiveAccept, ReceiveInit.Accept(_blockSize, _end - _position));
        var (loop, nextBlockAt) = (exchange.Session.Loop, TimeSpan.Zero);
        for (var more = true; more;)
        {
            var message = await exchange.ReceiveAsync(IdleTimeout);
            if (download.Pace > TimeSpan.Zero && message.Type != BdxMessages.BlockAckEof)
            {
                await loop.DelayAsync(nextBlockAt > loop.Now ? nextBlockAt - loop.Now : TimeSpan.Zero);
                nextBlockAt = loop.Now + download.Pace;
            }

            more = Answer(message);
        }
    }

    /// <summary>Returns false once the receiver has the whole file.</summary>
    private bool Answer(Message message)
    {
        if (message.Type == MessageType.StatusReport)
        {
            throw new ExchangeException(StatusReport.Parse(message.Payload.Span));
        }

        var isQuery = message.Type == BdxMessages.BlockQuery || message.Type == BdxMessages.BlockQueryWithSkip;
        var isEnd = message.Type == BdxMessages.BlockAckEof && SentLastBlock;
        BdxException.ThrowUnless(
            isQuery || isEnd || message.Type == BdxMessages.BlockAck,
            BdxStatus.UnexpectedMessage,
            "the peer sent a message out of turn"
        );
        var reader = new BufferReader(message.Payload.Span);
        var (counter, skip) = (
            reader.ReadUInt32(),
            message.Type == BdxMessages.BlockQueryWithSkip ? reader.ReadUInt64() : 0
        );
        BdxException.ThrowUnless(
            !reader.Failed,
            BdxStatus.BadMessageContents,
            "the peer sent a message that is cut short"
        );

        var isForNext = isQuery && counter == _blocksSent && !SentLastBlock;
        var isForLast = _blocksSent > 0 && counter == _blocksSent - 1;
        BdxException.ThrowUnless(
            isForNext || isForLast,
            BdxStatus.BadBlockCounter,
            "the peer lost count of the blocks"
        );
        if (isForNext)
        {
            Advance(skip);
        }

        if (isQuery)
        {
            exchange.Send(SentLastBlock ? BdxMessages.BlockEof : BdxMessages.Block, _lastBlock.Written);
            download.Reached(_position);
        }

        return !isEnd;
    }

    private void Advance(ulong skip)
    {
        _position += (int)Math.Min(skip, (ulong)(_end - _position));
        var size = Math.Min(_blockSize, _end - _position);
        _lastBlock.Truncate(0);
        _lastBlock.WriteUInt32(_blocksSent++);
        _lastBlock.WriteBytes(download.Content.Span.Slice(_position, size));
        _position += size;
    }
}
