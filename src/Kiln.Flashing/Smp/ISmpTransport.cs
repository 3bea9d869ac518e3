namespace Kiln.Flashing;

/// <summary>Carries whole SMP messages, in order, and may lose any of them.</summary>
internal interface ISmpTransport : IAsyncDisposable
{
    /// <summary>What messages call the other end, such as the port's name.</summary>
    string Name { get; }

    /// <summary>How many bytes of the device's buffer the transport needs beside the message.</summary>
    int Overhead { get; }

    /// <summary>The most that the link carries, however large the device's buffer is.</summary>
    int LargestMessage { get; }

    /// <param name="gap">How long to leave the link idle between the parts of the message.</param>
    /// <returns>How much longer the message may be under way.</returns>
    Task<TimeSpan> SendAsync(byte[] message, TimeSpan gap, CancellationToken cancellation);

    Task<byte[]> ReceiveAsync(CancellationToken cancellation);
}
