using System.Net.Sockets;
using System.Threading.Channels;

namespace Kiln.Bluetooth;

/// <summary>What one end of an <see cref="AirWire"/> tells the other.</summary>
internal enum AirNews : byte
{
    Advertises,
    Connect,
    Write,
    Subscribe,
    Notify,
    Disconnect,
}

/// <param name="Characteristic">For an advertisement, only its service counts: the one whose data this is.</param>
internal sealed record AirFrame(
    AirNews News,
    string Address,
    GattCharacteristic Characteristic = default,
    byte[]? Value = null
);

/// <summary>Frames in order over a local socket, between virtual boards and another process's adapter.</summary>
internal sealed class AirWire : IDisposable
{
    private readonly NetworkStream _stream;
    private readonly Channel<byte[]> _unsent = Channel.CreateUnbounded<byte[]>();

    public AirWire(Socket socket)
    {
        _stream = new(socket, ownsSocket: true);
        _ = Task.Run(WriteAllAsync);
    }

    public void Send(AirFrame frame)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        writer.Write((ushort)0);
        writer.Write((byte)frame.News);
        writer.Write(frame.Address);
        writer.Write(frame.Characteristic.Service.ToByteArray());
        writer.Write(frame.Characteristic.Id.ToByteArray());
        writer.Write(frame.Value ?? []);
        writer.Seek(0, SeekOrigin.Begin);
        writer.Write((ushort)(bytes.Length - sizeof(ushort)));
        _unsent.Writer.TryWrite(bytes.ToArray());
    }

    /// <summary>Null once either end has closed the wire.</summary>
    public async Task<AirFrame?> ReceiveAsync()
    {
        try
        {
            var length = new byte[sizeof(ushort)];
            await _stream.ReadExactlyAsync(length);
            var body = new byte[length[0] | (length[1] << 8)];
            await _stream.ReadExactlyAsync(body);
            using var reader = new BinaryReader(new MemoryStream(body));
            return new(
                (AirNews)reader.ReadByte(),
                reader.ReadString(),
                new(new(reader.ReadBytes(16)), new(reader.ReadBytes(16))),
                reader.ReadBytes(body.Length)
            );
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException)
        {
            return null;
        }
    }

    /// <summary>What was sent until now still goes out.</summary>
    public void Dispose() => _unsent.Writer.TryComplete();

    private async Task WriteAllAsync()
    {
        await using var stream = _stream;
        try
        {
            await foreach (var frame in _unsent.Reader.ReadAllAsync())
            {
                await stream.WriteAsync(frame);
            }
        }
        catch (IOException)
        {
            // The other process is gone, which the reader reports.
        }
    }
}
