using System.Net.Sockets;
using Kiln.Core;

namespace Kiln.Matter;

/// <summary>A node's UDP port is taken or forbidden.</summary>
public sealed class PortUnavailableException(int port, SocketException cause)
    : KilnException(
        cause.SocketErrorCode == SocketError.AddressAlreadyInUse
            ? $"UDP port {port} is already in use. Stop the program that has it, or choose another with --port."
            : $"Cannot listen on UDP port {port}: {cause.Message}. Choose another with --port.",
        cause
    )
{
    public int Port { get; } = port;
}
