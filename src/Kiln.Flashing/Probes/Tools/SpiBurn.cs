using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>Andes's SPI_burn, which reaches a B91 through the server ICEman.</summary>
internal sealed class SpiBurn(ProbeTarget target) : TelinkTool(target)
{
    public const string IcemanReady = "ICEman is ready to use";

    private const string Variable = "TELINK_TOOLS_PATH";

    public static string Program => Locate(Variable, "flash/bin/SPI_burn");

    public override IEnumerable<string> Warnings => ["SPI_burn cannot reset the board. Do that by hand afterwards."];

    public static ToolCommand Iceman(ToolRunner tools) =>
        AtHome(tools, Locate(Variable, "ice/ICEman"), Variable, "-Z", "v5", "-l", "aice_sdp.cfg");

    public override IEnumerable<ToolCall> Open() =>
        [new("Start ICEman", Iceman(Target.Request.Tools)) { ReadyText = IcemanReady }];

    // Its only erase takes the calibration data too, so --erase writes erased bytes around the image instead.
    public override IEnumerable<ToolCall> Write(CoreImage core) =>
        from pages in Erase ? Wiped : core.Pages
        select WritingPages(core, pages, file =>
            AtHome(Target.Request.Tools, Program, Variable, "--addr", Offset(pages), "--image", file, "--verify")
        );

    public override ToolFault Diagnose(ToolOutput output) =>
        output.Says("LIBUSB_ERROR_ACCESS") ? ToolFault.NoPermission
        : output.Says("can not open usb", "no device") ? ToolFault.NoProbe
        : output.Says("flash is locked") ? ToolFault.Locked
        : output.Says("verif") && output.Says("fail") ? ToolFault.VerifyFailed
        : output.ExitCode != 0 || output.Says("error", "fail") ? ToolFault.Unknown
        : ToolFault.None;
}
