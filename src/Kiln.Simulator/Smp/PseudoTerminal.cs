using System.Runtime.InteropServices;
using System.Text;
using Kiln.Core;

namespace Kiln.Simulator;

/// <summary>The device's end of a Linux pseudo-terminal, whose other end is a serial port to any program.</summary>
internal sealed class PseudoTerminal : IDisposable
{
    private const int ReadWrite = 0x2,
        NotControlling = 0x100,
        NonBlocking = 0x800,
        CloseOnExec = 0x80000;
    private const short Readable = 1;

    private readonly int _device = Open(ReadWrite | NotControlling | NonBlocking | CloseOnExec);
    private readonly int _host;

    public PseudoTerminal()
    {
        var name = new byte[128];
        if (_device < 0 || Unlock(_device) != 0 || NameOf(_device, name, name.Length) != 0)
        {
            throw new KilnException("Cannot make a pseudo-terminal.");
        }

        Path = Encoding.ASCII.GetString(name).TrimEnd('\0');
        // Without this the device's end would report a hang-up whenever no client has the port open.
        _host = Open(name, ReadWrite | NotControlling | CloseOnExec);
        // A new terminal echoes, which would hand the device its own output.
        var settings = new byte[256];
        if (GetSettings(_host, settings) == 0)
        {
            MakeRaw(settings);
            _ = SetSettings(_host, 0, settings);
        }
    }

    public string Path { get; }

    /// <summary>Waits a moment, and returns what has come.</summary>
    public byte[] Read()
    {
        var request = new PollRequest { File = _device, Events = Readable };
        var buffer = new byte[4096];
        return Poll(ref request, 1, 10) > 0 && Read(_device, buffer, buffer.Length) is var count and > 0
            ? buffer[..(int)count]
            : [];
    }

    /// <summary>What nobody reads is lost, as on a wire.</summary>
    public void Write(byte[] bytes) => Write(_device, bytes, bytes.Length);

    public void Dispose() => _ = Close(_host) | Close(_device);

    [DllImport("libc", EntryPoint = "posix_openpt")]
    private static extern int Open(int flags);

    [DllImport("libc", EntryPoint = "open")]
    private static extern int Open(byte[] path, int flags);

    [DllImport("libc", EntryPoint = "unlockpt")]
    private static extern int Unlock(int file);

    [DllImport("libc", EntryPoint = "ptsname_r")]
    private static extern int NameOf(int file, byte[] name, nint length);

    [DllImport("libc", EntryPoint = "tcgetattr")]
    private static extern int GetSettings(int file, byte[] settings);

    [DllImport("libc", EntryPoint = "cfmakeraw")]
    private static extern void MakeRaw(byte[] settings);

    [DllImport("libc", EntryPoint = "tcsetattr")]
    private static extern int SetSettings(int file, int when, byte[] settings);

    [DllImport("libc", EntryPoint = "poll")]
    private static extern int Poll(ref PollRequest request, nint count, int milliseconds);

    [DllImport("libc", EntryPoint = "read")]
    private static extern nint Read(int file, byte[] buffer, nint length);

    [DllImport("libc", EntryPoint = "write")]
    private static extern nint Write(int file, byte[] buffer, nint length);

    [DllImport("libc", EntryPoint = "close")]
    private static extern int Close(int file);

    [StructLayout(LayoutKind.Sequential)]
    private struct PollRequest
    {
        public int File;
        public short Events;
        public short Returned;
    }
}
