using System.Net;
using Kiln.Matter.Runtime;
using Kiln.Matter.Transport;

namespace Kiln.Simulator;

/// <summary>A board's port, which it keeps from one boot to the next, behind a link that loses and delays packets each way.</summary>
internal sealed class Radio : IDisposable
{
    private readonly IDatagramTransport _port;
    private readonly EventLoop _loop;
    private readonly BoardFaults _faults;
    private readonly Random _random;
    private Attachment? _current;

    public Radio(IDatagramTransport port, EventLoop loop, BoardFaults faults)
    {
        (_port, _loop, _faults, _random) = (
            port,
            loop,
            faults,
            faults.Seed is { } seed ? new Random(seed) : new Random()
        );
        port.Start(
            (datagram, source) => loop.PostUnlessBehind(() => Carry(() => _current?.Received?.Invoke(datagram, source)))
        );
    }

    public int Port => _port.Port;

    /// <summary>The transport for one boot. Disposing it leaves the port open.</summary>
    public IDatagramTransport Attach() => _current = new Attachment(this);

    public void Dispose() => _port.Dispose();

    private void Carry(Action arrive)
    {
        if (_random.NextDouble() < _faults.Loss)
        {
            return;
        }

        if (_faults.Delay == TimeSpan.Zero)
        {
            arrive();
        }
        else
        {
            new LoopTimer(_loop, arrive).Start(_faults.Delay);
        }
    }

    private sealed class Attachment(Radio radio) : IDatagramTransport
    {
        public Action<byte[], IPEndPoint>? Received { get; private set; }

        public int Port => radio.Port;

        public void Start(Action<byte[], IPEndPoint> received) => Received = received;

        public bool HasRoute(IPEndPoint destination) => radio._port.HasRoute(destination);

        public void Send(ReadOnlySpan<byte> datagram, IPEndPoint destination)
        {
            if (Received is not null)
            {
                var copy = datagram.ToArray();
                radio.Carry(() => radio._port.Send(copy, destination));
            }
        }

        public void Dispose() => Received = null;
    }
}
