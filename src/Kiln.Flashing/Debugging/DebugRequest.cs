using Kiln.Boards;
using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>What to debug, and how.</summary>
/// <param name="Target">A release's folder, or an ELF file.</param>
public sealed record DebugRequest(string Target)
{
    /// <summary>A release knows its board.</summary>
    public string? Board { get; init; }

    /// <summary>The GDB server: jlink, openocd, pyocd or spi_burn. Default: the board's first that is installed.</summary>
    public string? Via { get; init; }

    /// <summary>A J-Link's serial number. Default: the only one that is connected.</summary>
    public string? Probe { get; init; }

    /// <summary>The program to run as GDB. Default: the first for this processor that is installed.</summary>
    public string? Gdb { get; init; }

    /// <summary>The server's port on the loopback interface. Default: the server's usual one.</summary>
    public int? GdbPort { get; init; }

    /// <summary>Stop the firmware where it is, instead of resetting it.</summary>
    public bool Attach { get; init; }

    /// <summary>Given to GDB after Kiln's own.</summary>
    public IReadOnlyList<string> GdbArguments { get; init; } = [];

    /// <summary>Make the plan without looking for a probe.</summary>
    public bool DryRun { get; init; }

    /// <summary>Is asked once if several probes are connected. Without it, that is an error.</summary>
    public DeviceChooser? Choose { get; init; }

    /// <summary>Where devices are looked for.</summary>
    public DeviceFinder Devices { get; init; } = new();

    /// <summary>Finds and runs the outside programs.</summary>
    public ToolRunner Tools { get; init; } = new();

    /// <summary>The boards that can be named.</summary>
    public BoardCatalog Boards { get; init; } = BoardCatalog.Bundled;
}
