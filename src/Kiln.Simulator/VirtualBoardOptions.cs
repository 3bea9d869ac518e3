using Kiln.Boards;
using Kiln.Images;
using Kiln.Matter;
using Kiln.Matter.Networks;

namespace Kiln.Simulator;

/// <summary>The application that stands in for a virtual board's firmware.</summary>
public enum DeviceKind
{
    Light,
    Lock,
    Switch,
}

/// <summary>The part of an update in which a virtual board can lose power.</summary>
public enum UpdatePhase
{
    Download,
    Swap,
}

/// <summary>One loss of power, after a share of a phase from 0 to 1.</summary>
/// <param name="Share">How far into the phase, from 0 to 1.</param>
public sealed record PowerCut(UpdatePhase Phase, double Share);

/// <summary>What goes wrong for a virtual board.</summary>
public sealed record BoardFaults
{
    /// <summary>The share of Matter's unicast packets that is lost, each way.</summary>
    public double Loss { get; init; }

    /// <summary>Each way.</summary>
    public TimeSpan Delay { get; init; }

    /// <summary>Each happens once.</summary>
    public IReadOnlyList<PowerCut> PowerCuts { get; init; } = [];

    /// <summary>A new image runs for a few seconds without confirming itself, and is then reset as by a watchdog.</summary>
    public bool FailsToConfirm { get; init; }

    /// <summary>Makes the losses repeatable.</summary>
    public int? Seed { get; init; }
}

/// <summary>A virtual board: where its flash is kept, whose layout it has, and the key that its bootloader trusts.</summary>
/// <param name="Folder">Its flash and its Matter state, which last from one run to the next.</param>
/// <param name="Key">The one that its bootloader trusts.</param>
public sealed record VirtualBoardOptions(string Name, string Folder, BoardProfile Board, PublicImageKey Key)
{
    public DeviceKind Kind { get; init; }

    /// <summary>Its product name. Without it, one that says what it is.</summary>
    public string? ProductName { get; init; }

    /// <summary>Is written to the primary slot if that is empty. Without it, a new board starts in recovery.</summary>
    public McubootImage? Firmware { get; init; }

    /// <summary>Without it, the board's default.</summary>
    public FlashLayout? Layout { get; init; }

    public BootSettings? Boot { get; init; }

    public ushort VendorId { get; init; } = 0xFFF1;

    public ushort ProductId { get; init; } = 0x8001;

    public uint Passcode { get; init; } = 20202021;

    public ushort Discriminator { get; init; } = 3840;

    /// <summary>For Matter. 0 takes a free one.</summary>
    public int Port { get; init; }

    public int SmpPort { get; init; }

    /// <summary>Also takes SMP on a pseudo-terminal, and prints its log there.</summary>
    public bool HasSerialPort { get; init; }

    /// <summary>
    /// Makes a new board start off the network, on virtual Bluetooth alone, until it is given any network of this kind.
    /// </summary>
    public NetworkKind? Network { get; init; }

    public BoardFaults Faults { get; init; } = new();
}

/// <summary>What a <see cref="BoardEvent"/> tells of.</summary>
public enum BoardEventKind
{
    /// <summary>It runs an image.</summary>
    Booted,

    /// <summary>It has nothing to boot, and waits for an upload.</summary>
    Recovery,
    Bootloader,
    PowerCut,
    Confirmed,
    Paired,
    Update,

    /// <summary>The light, the lock or the switch did something.</summary>
    State,

    /// <summary>It waits on Bluetooth for a network, or joins one.</summary>
    Network,
}

/// <summary>Something that a virtual board did, with a line for people.</summary>
/// <param name="Version">The version that it runs, as Matter numbers it.</param>
public sealed record BoardEvent(string Board, BoardEventKind Kind, string Text, uint? Version) : NodeEvent;
