using Kiln.Bluetooth;
using Kiln.Core;
using Kiln.Images;
using Kiln.Matter;
using Kiln.Matter.Commissioning;
using Kiln.Matter.Runtime;
using Kiln.Matter.Updates;

namespace Kiln.Simulator;

/// <summary>A board that stores, checks and swaps real images. It never executes them.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Design", "CA1001", Justification = "Its simulation removes it.")]
public sealed class VirtualBoard : IUpdateTarget
{
    private static readonly TimeSpan BootTime = TimeSpan.FromMilliseconds(300);
    private static readonly TimeSpan WatchdogTime = TimeSpan.FromSeconds(5);

    private readonly MatterHost _host;
    private readonly IProgress<NodeEvent> _events;
    private readonly List<PowerCut> _cutsToCome;
    private readonly List<IDisposable> _parts = [];
    private readonly MemoryPeripheral _bluetooth = new();
    private readonly Radio _radio;
    private readonly SmpPorts _ports;
    private readonly LoopTimer _bootTimer;
    private Application? _application;
    private SmpServer? _smp;
    private DownloadWriter? _download;
    private bool _cutsNow;

    internal VirtualBoard(MatterHost host, MemoryAir air, VirtualBoardOptions options, IProgress<NodeEvent> events)
    {
        (_host, Options, _events, _cutsToCome) = (host, options, events, [.. options.Faults.PowerCuts]);
        Code = new PairingCode(
            options.VendorId,
            options.ProductId,
            options.Discriminator,
            options.Passcode,
            options.Network is null ? DiscoveryMethods.OnNetwork : DiscoveryMethods.BluetoothLE
        );
        air.Add(_bluetooth);
        var boot = options.Boot
            ?? options.Board.Boot
            ?? throw new InputException(
                $"{options.Board.Name} has no MCUboot, so it could take no update. Choose another board."
            );
        try
        {
            Keep(
                FileLock.TryAcquire(Path.Join(options.Folder, "board.lock"))
                    ?? throw new KilnException($"{options.Name} is already running. Choose another --state.")
            );
            Bootloader = Keep(
                new Bootloader(
                    options.Folder,
                    options.Board.Flash.Size,
                    options.Layout ?? options.Board.Layout,
                    boot,
                    options.Key
                )
            );
            _radio = Keep(new Radio(host.Listen(options.Port, oneOfMany: true), host.Loop, options.Faults));
            _ports = Keep(new SmpPorts(host.Loop, options.SmpPort, options.HasSerialPort, AnswerSmp));
            _bootTimer = Keep(new LoopTimer(host.Loop, Boot));
            if (options.Firmware is { } firmware && Bootloader.IsBlank)
            {
                Bootloader.Primary.Write(
                    0,
                    firmware.Bytes.Length <= Bootloader.Primary.Room
                        ? firmware.Bytes.Span
                        : throw new InputException($"{firmware.Name} does not fit the slot of {options.Board.Name}.")
                );
            }

            Bootloader.Flash.LosesPower = LosesPower;
            Boot();
        }
        catch
        {
            Remove();
            throw;
        }
    }

    public VirtualBoardOptions Options { get; }

    public PairingCode Code { get; }

    public int Port => _radio.Port;

    /// <summary>For the --port of <c>kiln flash</c>.</summary>
    public string SmpAddress => _ports.Udp;

    public string? SerialPort => _ports.Serial;

    /// <summary>Of the image that it runs; null in recovery, and while it restarts.</summary>
    public uint? Version { get; private set; }

    internal Bootloader Bootloader { get; }

    /// <summary>Counts flash operations down to a power cut, for tests that try every one.</summary>
    internal int? OperationsUntilCut { get; set; }

    /// <summary>Toggles a light, or the lights that a switch is bound to.</summary>
    public void Press() => _host.Loop.Post(() => _application?.Press());

    public void CutPower() => _host.Loop.Post(PowerOff);

    void IUpdateTarget.BeginDownload()
    {
        Say(BoardEventKind.Update, "Downloading.");
        Bootloader.Secondary.Erase();
        _download = new DownloadWriter(Bootloader.Secondary, Options.Board.OtaPayload);
    }

    void IUpdateTarget.Write(ReadOnlyMemory<byte> block)
    {
        _download!.Write(block.Span);
        if (IsCutDue(UpdatePhase.Download, _download.Share))
        {
            PowerOff();
            throw new PowerCutException();
        }
    }

    void IUpdateTarget.Apply()
    {
        Bootloader.Secondary.Mark(confirmed: false);
        Say(BoardEventKind.Update, "Restarting to apply the update.");
        _bootTimer.Start(BootTime);
    }

    internal void Remove()
    {
        _application?.Dispose();
        (_application, _smp) = (null, null);
        _parts.ForEach(part => part.Dispose());
    }

    private T Keep<T>(T part)
        where T : IDisposable
    {
        _parts.Insert(0, part);
        return part;
    }

    private void Boot()
    {
        Halt();
        Surviving(() =>
            Start(
                Bootloader.Boot(
                    note => Say(BoardEventKind.Bootloader, note),
                    share => _cutsNow |= IsCutDue(UpdatePhase.Swap, share)
                )
            )
        );
    }

    private void Start(McubootImage? image)
    {
        _smp = new SmpServer(Bootloader, isRecovery: image is null, () => _bootTimer.Start(BootTime));
        if (image is null)
        {
            Say(BoardEventKind.Recovery, "There is no image to boot. Waiting in recovery for an SMP upload.");
            return;
        }

        _application = new Application(_host, Options, image.Version, _radio.Attach(), _bluetooth, this, Say);
        Version = Application.NumberOf(image.Version);
        Say(BoardEventKind.Booted, $"Running {image.Version}.");
        if (_application.LacksNetwork)
        {
            Say(BoardEventKind.Network, "It has no network, and advertises over Bluetooth.");
        }

        _ports.Log($"SetupQRCode: [{Code.QrCode}]");
        if (Bootloader.Primary.IsOnTrial && Options.Faults.FailsToConfirm)
        {
            _bootTimer.Start(WatchdogTime);
            return;
        }

        if (Bootloader.Primary.IsOnTrial)
        {
            Bootloader.Primary.Confirm();
            Say(BoardEventKind.Confirmed, "The new image has confirmed itself.");
        }

        _application.Requestor.ReportApplied();
    }

    private void Halt()
    {
        _application?.Halt();
        (_application, _smp, _download, Version) = (null, null, null, null);
    }

    private void PowerOff()
    {
        Halt();
        Say(BoardEventKind.PowerCut, "The power was cut.");
        _bootTimer.Start(BootTime);
    }

    private bool IsCutDue(UpdatePhase phase, double share) =>
        _cutsToCome.Find(cut => cut.Phase == phase && share >= cut.Share) is { } due && _cutsToCome.Remove(due);

    private bool LosesPower()
    {
        var loses = _cutsNow || OperationsUntilCut-- == 0;
        if (loses)
        {
            _cutsNow = false;
            PowerOff();
        }

        return loses;
    }

    private byte[]? AnswerSmp(byte[] request)
    {
        byte[]? reply = null;
        Surviving(() => reply = _smp?.Answer(request));
        return reply;
    }

    private static void Surviving(Action work)
    {
        try
        {
            work();
        }
        catch (PowerCutException)
        {
            // The board is off, and its timer will boot it again.
        }
    }

    private void Say(BoardEventKind kind, string text)
    {
        _ports.Log(text);
        _events.Report(new BoardEvent(Options.Name, kind, text, Version));
    }
}
