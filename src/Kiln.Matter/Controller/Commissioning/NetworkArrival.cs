using Kiln.Matter.Messages;
using Kiln.Matter.Networks;
using Kiln.Matter.Security;

namespace Kiln.Matter.Controller;

/// <summary>Waits for a device that was paired over Bluetooth to appear on the network.</summary>
/// <param name="network">Null for a device that had its own.</param>
/// <param name="isConfirmed">The device has said that it is on the network.</param>
internal sealed class NetworkArrival(
    MatterController controller,
    PairingSession session,
    NetworkCredentials? network,
    bool isConfirmed
)
{
    /// <summary>A Thread device must attach, register with the border router, and be advertised by it.</summary>
    public static readonly TimeSpan SearchTime = TimeSpan.FromSeconds(90);

    // A border router that has just got its first device may still be announcing its route.
    private static readonly TimeSpan RouteTime = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(1);

    public async Task<SecureSession> ConnectAsync(ulong nodeId)
    {
        var loop = session.Loop;
        var deadline = loop.Now + SearchTime;
        TimeSpan? routeDeadline = null;
        while (true)
        {
            await RenewAsync(deadline - loop.Now);
            try
            {
                return await controller.Connector.ConnectAsync(controller.Fabric, nodeId, session.Cancellation);
            }
            catch (NodeUnreachableException error) when (error.Reason != Unreachable.Refused)
            {
                routeDeadline = error.Reason == Unreachable.NoRoute ? routeDeadline ?? loop.Now + RouteTime : null;
                if (loop.Now >= deadline || loop.Now >= routeDeadline)
                {
                    throw new NodeUnreachableException(error.Reason, Explain(error), error);
                }
            }

            await loop.DelayAsync(Pause, session.Cancellation);
        }
    }

    private async Task RenewAsync(TimeSpan searchLeft)
    {
        if (!isConfirmed || session.TimeLeft > searchLeft + Connector.SearchTime)
        {
            return;
        }

        try
        {
            await session.KeepAsync(searchLeft + PairingSession.ThinkingTime);
        }
        catch (ExchangeException)
        {
            // Bluetooth is gone, and the time that the device has been given must do.
        }
    }

    private string Explain(NodeUnreachableException error)
    {
        var isThread = network?.Kind == NetworkKind.Thread;
        var joined = network is null ? "the device has a network of its own" : $"the device joined the {network}";
        if (error.Reason != Unreachable.NotFound)
        {
            var routes =
                isThread && error.Reason == Unreachable.Silent
                    ? $" This machine may also lack the route. {Connector.RouteAdvice}"
                    : "";
            return $"{joined}, but this machine cannot reach it. {error.Message}{routes}";
        }

        var what = isConfirmed
            ? $"{joined}, but nothing advertised it to this machine in {SearchTime.TotalSeconds} s"
            : $"the device left Bluetooth to join the {network}, and did not appear there in {SearchTime.TotalSeconds} s. It cannot say why";
        // With a stale key, a Thread router forms a network of its own and calls that success.
        var advice = isThread
            ? $"Check that the dataset is the border router's current one, that the device is in range, and that this machine is on the border router's LAN. {Connector.RouteAdvice}"
            : $"Check {(isConfirmed ? "" : "the name and the password, ")}that this machine is on the same network, and that the network lets its clients see each other's multicast and IPv6.";
        return $"{what}. {advice}";
    }
}
