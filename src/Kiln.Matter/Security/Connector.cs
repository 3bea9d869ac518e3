using System.Net;
using Kiln.Core;
using Kiln.Matter.Discovery;
using Kiln.Matter.Messages;
using Kiln.Matter.Storage;
using Kiln.Matter.Transport;

namespace Kiln.Matter.Security;

/// <summary>Finds nodes and opens sessions to them. A failure says which of those it was, and what to do.</summary>
internal sealed class Connector(Messenger messenger, MdnsPort mdns)
{
    public const string RouteAdvice =
        "For a Thread device it must take the border router's routes: on Linux, set "
        + "net.ipv6.conf.INTERFACE.accept_ra=2 and accept_ra_rt_info_max_plen=64.";

    public static readonly TimeSpan SearchTime = TimeSpan.FromSeconds(12);

    private const int MaxAddressesTried = 4;
    private const int MaxBusyReplies = 6;

    private readonly CaseInitiator _case = new(messenger.Sessions, new ResumptionCache());

    public async Task<SecureSession> ConnectAsync(Fabric fabric, ulong nodeId, CancellationToken cancellation)
    {
        using var search = ServiceSearch.Resolve(mdns, new PeerId(fabric.Credentials.CompressedId, nodeId));
        await search.FirstAsync(_ => true, SearchTime, cancellation);
        return await ConnectAsync(
            fabric,
            nodeId,
            await SettledAsync(search, _ => true, cancellation)
                ?? throw new NodeUnreachableException(
                    Unreachable.NotFound,
                    $"Node {nodeId} is not on the network: nothing answered for it in {SearchTime.TotalSeconds} s. Check that it is switched on, and on this machine's LAN."
                ),
            cancellation
        );
    }

    public Task<SecureSession> ConnectAsync(
        Fabric fabric,
        ulong nodeId,
        DiscoveredNode node,
        CancellationToken cancellation
    ) => ShakeAsync(node, $"Node {nodeId}", exchange => _case.EstablishAsync(exchange, fabric, nodeId), cancellation);

    /// <exception cref="WrongPasscodeException">The node has another passcode.</exception>
    public Task<SecureSession> PairAsync(DiscoveredNode node, uint passcode, CancellationToken cancellation) =>
        ShakeAsync(
            node,
            "The device",
            exchange => PaseInitiator.EstablishAsync(messenger.Sessions, exchange, passcode),
            cancellation
        );

    /// <summary>Opens a passcode session over a connection, which then carries the session.</summary>
    /// <exception cref="WrongPasscodeException">The node has another passcode.</exception>
    public async Task<SecureSession> PairAsync(
        IMessageConnection connection,
        uint passcode,
        CancellationToken cancellation
    )
    {
        using var exchange = messenger.Sessions.BeginHandshake(messenger.Attach(connection), SessionParameters.Default);
        try
        {
            return await PaseInitiator.EstablishAsync(messenger.Sessions, exchange, passcode).WaitAsync(cancellation);
        }
        catch (KilnException error) when (error is not (WrongPasscodeException or ExchangeException { Report: null }))
        {
            throw new NodeUnreachableException(Unreachable.Refused, $"The device {Refusal(error)}", error);
        }
    }

    /// <summary>The first answer may hold only some of a node's addresses, so an unroutable one gets a moment more.</summary>
    public async Task<DiscoveredNode?> SettledAsync(
        ServiceSearch search,
        Func<DiscoveredNode, bool> fits,
        CancellationToken cancellation
    ) =>
        search.Found.Any(fits)
            ? await search.FirstAsync(
                node => fits(node) && node.Addresses.Any(messenger.Transport.HasRoute),
                TimeSpan.FromSeconds(1),
                cancellation
            ) ?? search.Found.FirstOrDefault(fits)
            : null;

    private async Task<SecureSession> ShakeAsync(
        DiscoveredNode node,
        string name,
        Func<Exchange, Task<SecureSession>> handshake,
        CancellationToken cancellation
    )
    {
        var addresses = new Queue<IPEndPoint>(
            node.Addresses.Where(messenger.Transport.HasRoute).Take(MaxAddressesTried)
        );
        var listed = string.Join(", ", node.Addresses.Select(address => address.Address));
        if (addresses.Count == 0)
        {
            throw new NodeUnreachableException(
                Unreachable.NoRoute,
                $"{name} is at {listed}, but this machine has no IPv6 route there. {RouteAdvice}"
            );
        }

        for (var busy = 0; addresses.TryPeek(out var address);)
        {
            using var exchange = messenger.Sessions.BeginHandshake(new(messenger.Transport, address), node.Intervals);
            try
            {
                return await handshake(exchange).WaitAsync(cancellation);
            }
            catch (ExchangeException error) when (error.Report is null)
            {
                addresses.Dequeue();
            }
            catch (ExchangeException error) when (error.Report == StatusReport.Busy && ++busy < MaxBusyReplies)
            {
                await messenger.Loop.DelayAsync(
                    TimeSpan.FromSeconds(1 + (2 * messenger.Loop.Jitter.NextDouble())),
                    cancellation
                );
            }
            catch (KilnException error) when (error is not WrongPasscodeException)
            {
                throw new NodeUnreachableException(Unreachable.Refused, $"{name} {Refusal(error)}", error);
            }
        }

        throw new NodeUnreachableException(
            Unreachable.Silent,
            $"{name} is advertised at {listed}, but does not answer there. Check that it is on, and that no firewall drops UDP."
        );
    }

    private static string Refusal(KilnException error) =>
        (error as ExchangeException)?.Report switch
        {
            var report when report == StatusReport.NoSharedTrustRoots =>
                "is no longer on this fabric. If it was reset, pair it again.",
            var report when report == StatusReport.Busy => "is busy with another controller. Try again in a minute.",
            _ => $"did not complete the handshake: {error.Message.TrimEnd('.')}.",
        };
}
