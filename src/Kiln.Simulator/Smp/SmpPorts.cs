using System.Net.Sockets;
using Kiln.Core;
using Kiln.Flashing;
using Kiln.Matter;
using Kiln.Matter.Runtime;
using Kiln.Matter.Transport;

namespace Kiln.Simulator;

/// <summary>The ways into a board's SMP server. They stay open while the board restarts, as a cable would.</summary>
internal sealed class SmpPorts : IDisposable
{
    private readonly UdpSocket _socket;
    private readonly PseudoTerminal? _terminal;
    private volatile bool _disposed;

    /// <param name="answer">Is called on the loop.</param>
    public SmpPorts(EventLoop loop, int udpPort, bool withTerminal, Func<byte[], byte[]?> answer)
    {
        try
        {
            // SMP lets anybody replace the firmware, so it is never offered to the network.
            _socket = UdpSocket.Bind(
                AddressFamily.InterNetwork,
                udpPort,
                shared: false,
                loop.Logger,
                loopbackOnly: true
            );
        }
        catch (SocketException error)
        {
            throw new PortUnavailableException(udpPort, error);
        }

        void Serve(byte[] request, Action<byte[]> send) =>
            loop.PostUnlessBehind(() =>
            {
                if (!_disposed && answer(request) is { } reply)
                {
                    send(reply);
                }
            });

        _socket.Start((request, source, _) => Serve(request, reply => _socket.Send(reply, source)), ownThread: false);
        if (withTerminal)
        {
            var terminal = _terminal = OperatingSystem.IsLinux()
                ? new PseudoTerminal()
                : throw new InputException("--serial needs Linux. SMP on UDP works everywhere.");
            new Thread(() =>
                Listen(terminal, request =>
                    Serve(request, reply => Array.ForEach(SerialFraming.Encode(reply), terminal.Write))
                )
            )
            {
                IsBackground = true,
            }.Start();
        }
    }

    public string Udp => $"udp://127.0.0.1:{_socket.Port}";

    public string? Serial => _terminal?.Path;

    /// <summary>Prints on the serial port, as firmware would.</summary>
    public void Log(string line) => _terminal?.Write(System.Text.Encoding.UTF8.GetBytes(line + "\r\n"));

    public void Dispose()
    {
        _disposed = true;
        _socket.Dispose();
    }

    private void Listen(PseudoTerminal terminal, Action<byte[]> onRequest)
    {
        using (terminal)
        {
            for (var frames = new SerialFrameReader(); !_disposed;)
            {
                frames.Feed(terminal.Read()).ForEach(onRequest);
            }
        }
    }
}
