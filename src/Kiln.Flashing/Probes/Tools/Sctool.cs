using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>Senscomm's flash tool, for the W91's serial bootloader.</summary>
internal sealed class Sctool(ProbeTarget target) : TelinkTool(target)
{
    public const string PortPlaceholder = "PORT";

    private const string Variable = "TELINK_SCTOOL_BASE_DIR";

    public static string Program => Locate(Variable, "sctool");

    public override string Placeholder => PortPlaceholder;

    public override IEnumerable<string> Warnings =>
        ["Kiln cannot read the flash back with sctool, so only that tool's own checks apply."];

    public override IEnumerable<ToolCall> Open() =>
        [new("Load the flash agent into RAM", Command("--before", "hw_reset", "--after", "no_reset", "upload_da"))];

    public override IEnumerable<ToolCall> Write(CoreImage core) =>
        [
            .. from range in Erase ? Wiped : core.Pages
            select Changing(
                $"Erase {range}",
                Slow(Command("--after", "no_reset", "--manual", "flash_erase", Hex(range.Address), Hex(range.Size)))
            ),
            .. from pages in core.Pages
            let after = pages == core.Pages[^1] ? "hw_reset" : "no_reset"
            select WritingPages(core, pages, file =>
                Command("--after", after, "--manual", "flash_write", Hex(pages.Address), file)
            ),
        ];

    public override ToolFault Diagnose(ToolOutput output) =>
        output.Says("permission denied") ? ToolFault.NoPermission
        : output.Says("could not open port") ? ToolFault.NoProbe
        : output.Says("flash is locked") ? ToolFault.Locked
        : output.Says("verif") && output.Says("fail") ? ToolFault.VerifyFailed
        : output.ExitCode != 0 || output.Says("error", "fail") ? ToolFault.Unknown
        : ToolFault.None;

    private ToolCommand Command(params string[] arguments) =>
        AtHome(
            Target.Request.Tools,
            Program,
            Variable,
            ["-p", Device, "-da", "da/da.ram.bin", "-b", "115200", .. arguments]
        );
}
