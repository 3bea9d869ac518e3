using System.Net;
using System.Net.Sockets;
using Kiln.Matter.Discovery;
using Kiln.Matter.Runtime;
using Kiln.Matter.Transport;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Time.Testing;

namespace Kiln.Matter.Tests;

internal sealed record Packet(byte[] Data, IPEndPoint From, IPEndPoint To, TimeSpan Time);

/// <summary>Nodes on one loop and a fake clock, joined by a link that the test can tamper with.</summary>
internal sealed class MemoryNetwork
{
    private readonly Dictionary<IPEndPoint, Action<byte[], IPEndPoint>> _listeners = [];
    private readonly List<Multicast> _group = [];

    public MemoryNetwork() => Loop = new EventLoop(Clock, new LineLogger(Log.Add, LogLevel.Debug)) { Jitter = new(1) };

    public FakeTimeProvider Clock { get; } = new(new DateTimeOffset(2026, 1, 1, 0, 0, 0, TimeSpan.Zero));

    public EventLoop Loop { get; }

    public List<string> Log { get; } = [];

    public List<Packet> Sent { get; } = [];

    /// <summary>The delay of each copy of a packet that arrives.</summary>
    public Func<Packet, TimeSpan[]> Link { get; set; } = _ => [TimeSpan.Zero];

    public static IPEndPoint AddressOf(int host, int port = 5540) => new(IPAddress.Parse($"fd00::{host:x}"), port);

    public IDatagramTransport Unicast(int host) => new Transport(this, AddressOf(host));

    public Multicast Mdns(int host) => new(this, host);

    public bool HasRoutes { get; set; } = true;

    /// <summary>A machine with one address. Its first free port is 5540.</summary>
    public MatterHost Host(int number, Multicast multicast = null)
    {
        var (mdns, nextPort) = (new MdnsPort(Loop, multicast ?? Mdns(number)), 5540);
        Loop.Post(mdns.Start);
        return new(mdns, (_, _) => new Transport(this, AddressOf(number, nextPort++)));
    }

    public void Inject(byte[] datagram, IPEndPoint from, IPEndPoint to) =>
        _listeners.GetValueOrDefault(to)?.Invoke(datagram, from);

    /// <summary>Runs work on the loop, and moves the clock until it is done.</summary>
    public T Run<T>(Func<Task<T>> work)
    {
        var task = Loop.RunAsync(work);
        for (var step = 0; !task.IsCompleted && step < 200_000; step++)
        {
            Clock.Advance(TimeSpan.FromMilliseconds(20));
        }

        Assert.That(Log, Has.None.Contains("bug"));
        return task.IsCompleted
            ? task.GetAwaiter().GetResult()
            : throw new TimeoutException("Still waiting after an hour.");
    }

    public void Run(Func<Task> work) =>
        Run(async () =>
        {
            await work();
            return true;
        });

    public void Do(Action work) => Run(() => Loop.RunAsync(work));

    public void Wait(double seconds) => Run(() => Task.Delay(TimeSpan.FromSeconds(seconds), Clock));

    public void After(TimeSpan delay, Action work)
    {
        // The callback holds its timer: the fake clock forgets one that is garbage collected.
        ITimer timer = null;
        timer = Clock.CreateTimer(
            _ =>
            {
                timer?.Dispose();
                work();
            },
            null,
            delay,
            Timeout.InfiniteTimeSpan
        );
    }

    private void Send(Packet packet)
    {
        Sent.Add(packet);
        foreach (var delay in Link(packet))
        {
            After(delay, () => Inject(packet.Data, packet.From, packet.To));
        }
    }

    private sealed class Transport(MemoryNetwork network, IPEndPoint address) : IDatagramTransport
    {
        private bool _isClosed;

        public int Port => address.Port;

        public void Start(Action<byte[], IPEndPoint> received) => network._listeners[address] = received;

        public void Send(ReadOnlySpan<byte> datagram, IPEndPoint destination)
        {
            if (!_isClosed)
            {
                network.Send(new(datagram.ToArray(), address, destination, network.Loop.Now));
            }
        }

        public bool HasRoute(IPEndPoint destination) => network.HasRoutes;

        public void Dispose() => _isClosed = network._listeners.Remove(address) || _isClosed;
    }

    internal sealed class Multicast(MemoryNetwork network, int host) : IMulticastNetwork
    {
        public static readonly Channel First = new(1, AddressFamily.InterNetworkV6);

        public List<NetworkLink> Links { get; set; } =
        [new(1, "eth0", [AddressOf(host).Address], new byte[6]) { Subnets = [IPNetwork.Parse("fd00::/64")] }];

        public Action<byte[], Channel, IPEndPoint> Receive { get; private set; }

        public List<(DnsMessage Message, Channel Channel, IPEndPoint To)> Sent { get; } = [];

        public IReadOnlyList<NetworkLink> Refresh() => Links;

        public void Start(Action<byte[], Channel, IPEndPoint> received)
        {
            Receive = received;
            network._group.Add(this);
        }

        public void Send(byte[] datagram, Channel channel, IPEndPoint destination = null)
        {
            ArgumentOutOfRangeException.ThrowIfGreaterThan(datagram.Length, Message.MaxDatagram);
            Sent.Add((DnsMessage.Parse(datagram), channel, destination));
            foreach (var member in network._group.Where(_ => destination is null && channel == First).ToList())
            {
                member.Receive(datagram, channel, AddressOf(host, IMulticastNetwork.Port));
            }
        }

        public void Dispose() => network._group.Remove(this);
    }
}
