using System.Runtime.InteropServices;

namespace Kiln.StandIns;

/// <summary>The device's end of a pseudo-terminal on Linux.</summary>
public sealed class PseudoTerminal : IDisposable
{
    private const int ReadWrite = 0x2;
    private const int NotControlling = 0x100;
    private const int NonBlocking = 0x800;
    private const int CloseOnExec = 0x80000;
    private const short Readable = 1;

    private readonly int _device = posix_openpt(ReadWrite | NotControlling | NonBlocking | CloseOnExec);
    private readonly int _host;

    public PseudoTerminal()
    {
        var name = new byte[128];
        if (_device < 0 || unlockpt(_device) != 0 || ptsname_r(_device, name, name.Length) != 0)
        {
            throw new IOException("Cannot make a pseudo-terminal.");
        }

        Path = System.Text.Encoding.ASCII.GetString(name).TrimEnd('\0');
        // Without this the device's end would report a hang-up whenever no client has the port open.
        _host = open(name, ReadWrite | NotControlling | CloseOnExec);
    }

    public string Path { get; }

    /// <summary>What has arrived, or nothing after a short wait.</summary>
    public byte[] Read()
    {
        var request = new PollRequest { File = _device, Events = Readable };
        var buffer = new byte[4096];
        return poll(ref request, 1, 10) > 0 && read(_device, buffer, buffer.Length) is var count and > 0
            ? buffer[..(int)count]
            : [];
    }

    /// <summary>Like a UART, it drops what nobody takes.</summary>
    public void Write(byte[] bytes) => write(_device, bytes, bytes.Length);

    public void Dispose()
    {
        close(_host);
        close(_device);
    }

    [DllImport("libc")]
    private static extern int posix_openpt(int flags);

    [DllImport("libc")]
    private static extern int unlockpt(int file);

    [DllImport("libc")]
    private static extern int ptsname_r(int file, byte[] name, nint length);

    [DllImport("libc")]
    private static extern int open(byte[] path, int flags);

    [DllImport("libc")]
    private static extern int poll(ref PollRequest request, nint count, int milliseconds);

    [DllImport("libc")]
    private static extern nint read(int file, byte[] buffer, nint length);

    [DllImport("libc")]
    private static extern nint write(int file, byte[] buffer, nint length);

    [DllImport("libc")]
    private static extern int close(int file);

    [StructLayout(LayoutKind.Sequential)]
    private struct PollRequest
    {
        public int File;
        public short Events;
        public short Returned;
    }
}
