using System.Text;
using Kiln.Simulator;

namespace Kiln.StandIns;

/// <summary>What is wrong with a serial link.</summary>
public sealed record LinkFaults
{
    public int Seed { get; init; } = 1;

    /// <summary>The share of lines, in both directions, that are dropped, damaged or cut short.</summary>
    public double BadLines { get; init; }

    /// <summary>Log lines, prompts, carriage returns and an echo of each request surround the replies.</summary>
    public bool Chatter { get; init; }

    /// <summary>A packet's further lines overrun the device.</summary>
    public int LineBuffers { get; init; } = int.MaxValue;

    /// <summary>Holds both directions to this rate, at ten bits a byte. Zero is as fast as the pseudo-terminal.</summary>
    public int BaudRate { get; init; }

    /// <summary>Chooses requests that the device never sees.</summary>
    public Func<SmpRequest, bool> LoseRequest { get; init; } = _ => false;

    public Func<SmpRequest, bool> LoseReply { get; init; } = _ => false;

    /// <summary>Chooses requests that take so long that the client sends three more before the reply.</summary>
    public Func<SmpRequest, bool> Slow { get; init; } = _ => false;

    /// <summary>Chooses the request at which the cable comes out.</summary>
    public Func<SmpRequest, bool> Unplug { get; init; } = _ => false;
}

/// <summary>Puts an <see cref="SmpServer"/> behind a pseudo-terminal, with Zephyr's console framing.</summary>
public sealed class SerialDevice : IDisposable
{
    private const string First = "\u0006\u0009";
    private const string Next = "\u0004\u0014";

    private readonly PseudoTerminal _terminal = new();
    private readonly SmpServer _server;
    private readonly LinkFaults _faults;
    private readonly Random _random;
    private readonly Task _loop;
    private readonly List<byte> _packet = [];
    private readonly List<SmpRequest> _waiting = [];
    private int _lines;
    private volatile bool _unplugged;

    public SerialDevice(SmpServer server, LinkFaults faults = null)
    {
        (_server, _faults) = (server, faults ?? new());
        _random = new(_faults.Seed);
        _loop = Task.Factory.StartNew(Serve, TaskCreationOptions.LongRunning);
    }

    public string Port => _terminal.Path;

    public int SpoiledLines { get; private set; }

    public void Dispose()
    {
        _unplugged = true;
        _loop.GetAwaiter().GetResult();
    }

    // A byte at a time, as Zephyr computes it.
    private static int Crc(IEnumerable<byte> bytes) => bytes.Aggregate(0, (crc, value) =>
        {
            var top = (crc >> 8) ^ value;
            top ^= top >> 4;
            return ((crc << 8) ^ (top << 12) ^ (top << 5) ^ top) & 0xFFFF;
        });

    private void Serve()
    {
        using var terminal = _terminal;
        var text = "";
        while (!_unplugged)
        {
            var arrived = terminal.Read();
            Carry(arrived.Length);
            var lines = (text + Encoding.Latin1.GetString(arrived)).Split('\n');
            text = lines[^1];
            foreach (var line in lines[..^1])
            {
                Say(_faults.Chatter ? line + "\r\n" : "");
                Receive(Spoil(line));
            }
        }
    }

    private string Spoil(string line)
    {
        if (_random.NextDouble() >= _faults.BadLines || line.Length == 0)
        {
            return line;
        }

        SpoiledLines++;
        var at = _random.Next(line.Length);
        return _random.Next(3) switch
        {
            0 => "",
            1 => line[..at],
            _ => line[..at] + (char)(line[at] ^ (1 << _random.Next(7))) + line[(at + 1)..],
        };
    }

    private void Receive(string line)
    {
        if (line.StartsWith(First, StringComparison.Ordinal))
        {
            _packet.Clear();
            _lines = 0;
        }
        else if (!line.StartsWith(Next, StringComparison.Ordinal) || _packet.Count == 0)
        {
            return;
        }

        var decoded = new byte[line.Length];
        if (
            line.Length + 1 > 127
            || ++_lines > _faults.LineBuffers
            || !Convert.TryFromBase64String(line[2..], decoded, out var count)
            || _packet.Count + count > _server.BufferSize
        )
        {
            _packet.Clear();
            return;
        }

        _packet.AddRange(decoded[..count]);
        if (_packet.Count >= 12 && (_packet[0] << 8) + _packet[1] == _packet.Count - 2 && Crc(_packet.Skip(2)) == 0)
        {
            Dispatch(SmpRequest.Parse([.. _packet[2..^2]]));
            _packet.Clear();
        }
    }

    private void Dispatch(SmpRequest request)
    {
        _unplugged |= _faults.Unplug(request);
        if (_unplugged || _faults.LoseRequest(request))
        {
            return;
        }

        _waiting.Add(request);
        if (_waiting.Count == 1 ? _faults.Slow(request) : _waiting.Count < 4)
        {
            return;
        }

        foreach (var next in _waiting)
        {
            if (_server.Answer(next) is { } reply && !_faults.LoseReply(next))
            {
                Send(reply);
            }
        }

        _waiting.Clear();
    }

    private void Send(byte[] message)
    {
        var (length, crc) = (message.Length + 2, Crc(message));
        var text = Convert.ToBase64String([(byte)(length >> 8), (byte)length, .. message, (byte)(crc >> 8), (byte)crc]);
        foreach (var (index, part) in text.Chunk(124).Index())
        {
            var line = Spoil((index == 0 ? First : Next) + new string(part));
            Say(
                _faults.Chatter
                    ? $"[00:00:01.250,000] <inf> app: 21 °C\r\n\u001B[1;32muart:~$ \u001B[m{line}\r\n"
                    : line + "\n"
            );
        }
    }

    private void Say(string text)
    {
        Carry(text.Length);
        _terminal.Write(Encoding.Latin1.GetBytes(text));
    }

    // Sleeping can only run over, so the link is never faster than its rate.
    private void Carry(int bytes) =>
        Thread.Sleep(_faults.BaudRate == 0 ? 0 : (int)Math.Ceiling(bytes * 10_000.0 / _faults.BaudRate));
}
