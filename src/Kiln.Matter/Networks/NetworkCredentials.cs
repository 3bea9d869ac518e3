using Kiln.Matter.Requests;

namespace Kiln.Matter.Networks;

/// <summary>The radio of a device, and so the kind of network that it can join.</summary>
public enum NetworkKind
{
    /// <summary>An 802.15.4 mesh behind a border router.</summary>
    Thread,

    /// <summary>An 802.11 network.</summary>
    WiFi,
}

/// <summary>What a device needs to join a network. No public member, message or log shows its key.</summary>
public abstract class NetworkCredentials
{
    private protected NetworkCredentials() { }

    /// <summary>Which devices can use it.</summary>
    public abstract NetworkKind Kind { get; }

    /// <summary>The Thread network's name, or the SSID.</summary>
    public abstract string Name { get; }

    /// <summary>What a device knows the network by.</summary>
    internal abstract byte[] Id { get; }

    /// <summary>The kind and the name, without the key.</summary>
    public override string ToString() => $"{NameOf(Kind)} network '{Name}'";

    internal static string NameOf(NetworkKind kind) => kind == NetworkKind.Thread ? "Thread" : "Wi-Fi";

    internal abstract Request AddTo(ushort endpoint);
}
