using Kiln.Simulator;

namespace Kiln.StandIns;

/// <summary>Puts a <see cref="DongleBootloader"/> behind a pseudo-terminal, with SLIP.</summary>
public sealed class DongleDevice : IDisposable
{
    private readonly PseudoTerminal _terminal = new();
    private readonly Task _loop;
    private volatile bool _unplugged;

    public DongleDevice(DongleBootloader bootloader) =>
        _loop = Task.Factory.StartNew(() => Serve(bootloader), TaskCreationOptions.LongRunning);

    public string Port => _terminal.Path;

    /// <summary>The bytes that have arrived.</summary>
    public List<byte> Wire { get; } = [];

    /// <summary>Returns the request as the bootloader gets it; null loses it.</summary>
    public Func<byte[], byte[]> Spoil { get; set; } = request => request;

    public Func<byte[], bool> LoseReply { get; set; } = _ => false;

    public Func<byte[], bool> Unplug { get; set; } = _ => false;

    public void Dispose()
    {
        _unplugged = true;
        _loop.GetAwaiter().GetResult();
    }

    private static byte[] Decode(List<byte> frame) =>
        [
            .. frame
                .Select(
                    (value, at) =>
                        at > 0 && frame[at - 1] == 0xDB
                            ? value == 0xDC
                                ? 0xC0
                                : 0xDB
                            : value == 0xDB
                                ? -1
                                : value
                )
                .Where(value => value >= 0)
                .Select(value => (byte)value),
        ];

    private void Serve(DongleBootloader bootloader)
    {
        using var terminal = _terminal;
        List<byte> frame = [];
        while (!_unplugged)
        {
            foreach (var value in terminal.Read().TakeWhile(_ => !_unplugged))
            {
                Wire.Add(value);
                if (value != 0xC0)
                {
                    frame.Add(value);
                    continue;
                }

                var request = Decode(frame);
                frame.Clear();
                _unplugged |= Unplug(request);
                if (
                    !_unplugged
                    && Spoil(request) is [_, ..] arrived
                    && bootloader.Answer(arrived) is { } reply
                    && !LoseReply(request)
                )
                {
                    terminal.Write([
                        .. reply.SelectMany(part =>
                            part switch
                            {
                                0xC0 => [0xDB, 0xDC],
                                0xDB => [0xDB, 0xDD],
                                _ => new[] { part },
                            }
                        ),
                        0xC0,
                    ]);
                }
            }
        }
    }
}
