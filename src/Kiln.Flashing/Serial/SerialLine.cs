using System.IO.Ports;
using System.Threading.Channels;

namespace Kiln.Flashing;

/// <summary>An open serial port, 8N1 without flow control, whose reads can be cancelled on every system.</summary>
internal sealed class SerialLine : IAsyncDisposable
{
    public const int DefaultBaudRate = 115200;
    private const int BitsPerByte = 10;

    private readonly SerialPort _port;
    private readonly Channel<byte[]> _received = Channel.CreateBounded<byte[]>(
        new BoundedChannelOptions(1024) { FullMode = BoundedChannelFullMode.DropOldest }
    );

    private readonly Task _reader;
    private volatile bool _closing;
    private int _unfinishedWrites;
    private Task<int>? _unfinishedRead;

    private SerialLine(SerialPort port)
    {
        _port = port;
        // Windows ignores the cancellation of a port's asynchronous read, so a thread reads with a short time-out.
        _reader = Task.Factory.StartNew(ReadUntilClosed, TaskCreationOptions.LongRunning);
    }

    public string Name => _port.PortName;

    public static SerialLine Open(string name, int baudRate = DefaultBaudRate)
    {
        var port = new SerialPort
        {
            BaudRate = baudRate,
            ReadTimeout = 50,
            WriteTimeout = 10_000,
        };
        try
        {
            port.PortName = name;
            port.Open();
        }
        catch (Exception error) when (IsPortError(error) || error is ArgumentException)
        {
            port.Dispose();
            throw SerialPortException.CannotOpen(name, error);
        }
        catch (DllNotFoundException error)
        {
            port.Dispose();
            throw SerialPortException.NoLibrary(name, error);
        }

        try
        {
            // USB serial ports, a development kit's among them, stay silent until the host raises these.
            port.DtrEnable = true;
            port.RtsEnable = true;
        }
        catch (Exception error) when (IsPortError(error))
        {
            // A pseudo-terminal has no modem lines, and some of Windows's drivers refuse to set them.
        }

        return new SerialLine(port);
    }

    /// <summary>How long that many bytes are on the wire. A write returns before they have left.</summary>
    public TimeSpan TimeToSend(int bytes) => TimeSpan.FromSeconds((double)bytes * BitsPerByte / _port.BaudRate);

    public async Task WriteAsync(byte[] bytes, CancellationToken cancellation)
    {
        try
        {
            Interlocked.Increment(ref _unfinishedWrites);
            var writing = Task.Run(() => _port.Write(bytes, 0, bytes.Length), cancellation);
            await (
                await Task.WhenAny(writing, _reader).WaitAsync(cancellation) == writing
                    ? writing
                    : throw new EndOfStreamException()
            );
            Interlocked.Decrement(ref _unfinishedWrites);
        }
        catch (Exception error) when (IsPortError(error) || error is TimeoutException)
        {
            throw SerialPortException.Lost(Name, error);
        }
    }

    /// <summary>Waits for at least one byte.</summary>
    public async Task<byte[]> ReadAsync(CancellationToken cancellation)
    {
        try
        {
            return await _received.Reader.ReadAsync(cancellation);
        }
        catch (ChannelClosedException error)
        {
            throw SerialPortException.Lost(Name, error.InnerException);
        }
    }

    public async ValueTask DisposeAsync()
    {
        _closing = true;
        await _reader;
        try
        {
            // On Unix the port waits for its queued writes before it closes, for ever if they cannot leave. Its stream does not.
            if (Volatile.Read(ref _unfinishedWrites) > 0 && _port.IsOpen)
            {
                await _port.BaseStream.DisposeAsync();
            }

            _port.Dispose();
        }
        catch (Exception error) when (IsPortError(error))
        {
            // Closing drains the port, which fails if it has been unplugged.
        }
    }

    private static bool IsPortError(Exception error) =>
        error is IOException or UnauthorizedAccessException or InvalidOperationException;

    private int Read(byte[] buffer)
    {
        if (OperatingSystem.IsWindows())
        {
            return _port.Read(buffer, 0, buffer.Length);
        }

        // On Unix a read that times out just as bytes arrive loses them. So only the wait times out, and the read goes on.
        var reading = _unfinishedRead ??= _port.BaseStream.ReadAsync(buffer, 0, buffer.Length);
        if (Task.WaitAny([reading], _port.ReadTimeout) < 0)
        {
            throw new TimeoutException();
        }

        _unfinishedRead = null;
        return reading.GetAwaiter().GetResult();
    }

    private void ReadUntilClosed()
    {
        var buffer = new byte[4096];
        while (!_closing)
        {
            try
            {
                // On Unix only a read that is waiting at that moment learns of an unplugging. Later ones just time out.
                var count = _port.BytesToRead < 0 ? 0 : Read(buffer);
                _received.Writer.TryWrite(count > 0 ? buffer[..count] : throw new EndOfStreamException());
            }
            catch (TimeoutException)
            {
                // Nothing has arrived yet.
            }
            catch (Exception error) when (IsPortError(error) || error is OperationCanceledException)
            {
                _received.Writer.TryComplete(error);
                return;
            }
        }
    }
}
