using Kiln.Core;
using Kiln.Matter.Messages;
using Kiln.Matter.Storage;

namespace Kiln.Matter.Bdx;

/// <summary>Serves downloads side by side, one for each peer.</summary>
internal sealed class BdxServer(IBdxFileSource files, FabricTable fabrics)
{
    private readonly Dictionary<PeerId, Exchange> _running = [];

    public async Task ServeAsync(Exchange exchange, Message opening)
    {
        try
        {
            var proposal = ReceiveInit.Parse(opening.Payload.Span);
            if (
                fabrics.PeerOf(((SecureSession)exchange.Session).Subject) is not { } peer
                || files.Open(peer, proposal.Designator) is not { } download
            )
            {
                throw new BdxException(
                    BdxStatus.FileDesignatorUnknown,
                    "the peer asked for a file that it was not offered"
                );
            }

            await TransferAsync(exchange, peer, download, proposal);
        }
        catch (BdxException refusal)
        {
            exchange.Send(refusal.Report);
            throw;
        }
    }

    private async Task TransferAsync(Exchange exchange, PeerId peer, IBdxDownload download, ReceiveInit proposal)
    {
        // A device that starts again has rebooted or given up, and must not wait for its old transfer to time out.
        _running.GetValueOrDefault(peer)?.Abort("the peer started another transfer");
        _running[peer] = exchange;
        try
        {
            await new BlockSender(exchange, download, proposal).RunAsync();
        }
        catch (KilnException error)
        {
            download.Failed(error.Message);
            throw;
        }
        finally
        {
            if (_running.GetValueOrDefault(peer) == exchange)
            {
                _running.Remove(peer);
            }
        }

        download.Completed();
    }
}
