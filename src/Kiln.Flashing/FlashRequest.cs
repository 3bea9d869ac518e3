using Kiln.Bluetooth;
using Kiln.Boards;
using Kiln.Core;
using Kiln.Releases;

namespace Kiln.Flashing;

/// <summary>What to flash, and how.</summary>
/// <param name="Target">
/// A release's folder, a HEX, BIN, ELF or DFU zip file, or an application as <see cref="Recipe.Resolve"/> takes it.
/// </param>
public sealed record FlashRequest(string? Target)
{
    /// <summary>A release knows its board, and is refused for another.</summary>
    public string? Board { get; init; }

    /// <summary>For a bare file and a board that comes with several sizes of flash. A release knows its own.</summary>
    public long? FlashSize { get; init; }

    /// <summary>Default: the board's best method that takes the other options and is installed.</summary>
    public string? Via { get; init; }

    /// <summary>
    /// A serial port, or for SMP <c>udp://HOST[:PORT]</c> or <c>ble://NAME_OR_ADDRESS</c>. Default: the only port that
    /// matches.
    /// </summary>
    public string? Port { get; init; }

    /// <summary>For SMP over Bluetooth: hci0, 0 or an address. Default: KILN_BLUETOOTH_ADAPTER, else the first that is on.</summary>
    public string? Adapter { get; init; }

    /// <summary>For SMP and DFU. Default: 115200.</summary>
    public int? BaudRate { get; init; }

    /// <summary>The serial number of a J-Link or another USB device. Default: the only one that matches.</summary>
    public string? Probe { get; init; }

    /// <summary>Erase each core that is written as a whole, with its factory data and settings.</summary>
    public bool Erase { get; init; }

    /// <summary>Unlock the chip first, which erases all of its internal memory.</summary>
    public bool Recover { get; init; }

    /// <summary>A HEX or BIN file that takes the place of the board's factory data, such as a saved copy.</summary>
    public string? FactoryData { get; init; }

    /// <summary>For SMP.</summary>
    public SmpActivation Activation { get; init; }

    /// <summary>For west: a build folder for this board, whose runner and its settings are used.</summary>
    public string? BuildFolder { get; init; }

    /// <summary>Is asked once if several devices match. Without it, that is an error.</summary>
    public DeviceChooser? Choose { get; init; }

    /// <summary>
    /// Is told where the console is before a probe's last step, so that a monitor can see the board start.
    /// </summary>
    public Func<PortRequest, Task>? BeforeReset { get; init; }

    /// <summary>Where devices are looked for.</summary>
    public DeviceFinder Devices { get; init; } = new();

    /// <summary>Stop once the plan is made. An application is still built.</summary>
    public bool DryRun { get; init; }

    /// <summary>
    /// Builds an application. Default: its own version, as a debug build within its budgets, signed by its signer or with
    /// the development key.
    /// </summary>
    public Func<Recipe, BoardProfile, CancellationToken, Task<Release>>? Build { get; init; }

    /// <summary>Holds the development key and the copies of factory data. Default: the user's.</summary>
    public StateFolder State
    {
        get => field ?? StateFolder.Resolve();
        init;
    }

    /// <summary>Finds and runs the outside programs.</summary>
    public ToolRunner Tools { get; init; } = new();

    /// <summary>The boards that can be named.</summary>
    public BoardCatalog Boards { get; init; } = BoardCatalog.Bundled;

    /// <summary>Whether the target is an application, which has to be built first.</summary>
    public bool NeedsBuild => string.IsNullOrEmpty(Target) || !(Release.Exists(Target) || NamesFile(Target));

    /// <summary>Takes the place of this computer's Bluetooth.</summary>
    internal MemoryAir? Air { get; init; }

    internal SmpTiming SmpTiming { get; init; } = new();

    internal TimeSpan DfuReplyTimeout { get; init; } = TimeSpan.FromSeconds(3);

    /// <summary>Erasing all of an external flash takes several minutes.</summary>
    internal TimeSpan WriteTimeout { get; init; } = TimeSpan.FromMinutes(10);

    // A mistyped file name should be reported as a missing file, not as an unknown recipe.
    private static bool NamesFile(string target) =>
        Path.GetExtension(target).ToUpperInvariant() switch
        {
            ".YML" or ".YAML" => false,
            ".HEX" or ".BIN" or ".ELF" or ".ZIP" => !Directory.Exists(target),
            _ => File.Exists(target),
        };
}
