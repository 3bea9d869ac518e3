using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>nrfutil's command lines for one probe. With the family named, nrfutil refuses a chip of another one.</summary>
internal sealed record NrfutilCommands(string Serial, string Family)
{
    public const string Install =
        "Get nRF Util from https://www.nordicsemi.com/Products/Development-tools/nRF-Util, run 'nrfutil install device', "
        + "and install SEGGER's J-Link software.";

    private const string EraseAll = "ERASE_ALL";
    private const string EraseTouched = "ERASE_RANGES_TOUCHED_BY_FIRMWARE";

    public static ToolCommand List { get; } = Nrfutil(TimeSpan.FromMinutes(1), "--json", "device", "list");

    public ToolCommand Read(FlashRange range, string file) =>
        Device("read", "--address", $"0x{range.Address:X}", "--bytes", $"{range.Size}", "--to-file", file);

    /// <summary>States every option, since by default nrfutil erases the whole core and verifies nothing.</summary>
    public ToolCommand Program(CoreImage image, string file, bool erase)
    {
        var mode = erase ? EraseAll : EraseTouched;
        var options =
            $"chip_erase_mode={mode},ext_mem_erase_mode={(image.WritesExternalFlash ? mode : "ERASE_NONE")},"
            + "verify=VERIFY_READ,reset=RESET_NONE";
        return Device("program", "--firmware", file, "--options", options, "--core", image.Core.ToString());
    }

    /// <summary>The reset pin restarts every core, but on an nRF52 it may be set up as an ordinary pin.</summary>
    public ToolCommand Reset() => Device("reset", "--reset-kind", Family == "nrf52" ? "RESET_SYSTEM" : "RESET_PIN");

    private static ToolCommand Nrfutil(TimeSpan timeout, params string[] arguments) =>
        new("nrfutil", arguments) { Timeout = timeout, InstallHint = Install };

    // Erasing all of an external flash takes several minutes.
    private ToolCommand Device(params string[] arguments) =>
        Nrfutil(
            TimeSpan.FromMinutes(arguments[0] == "program" ? 10 : 1),
            ["device", .. arguments, "--family", Family, "--serial-number", Serial]
        );
}
