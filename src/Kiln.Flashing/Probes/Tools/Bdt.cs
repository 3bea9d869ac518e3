using Kiln.Boards;
using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>Telink's Burning and Debugging Tool. Its exit code proves nothing, so all is read back.</summary>
internal sealed class Bdt(ProbeTarget target) : TelinkTool(target)
{
    private const string Variable = "TELINK_BDT_BASE_DIR";

    public static string Program => Locate(Variable, "bdt");

    public override IEnumerable<ToolCall> Open() => [new("Wake the chip", Command("ac"))];

    public override MemoryRead Read(FlashRange range, string name) =>
        ReadInto($"{name}.bin", range, new("", Save($"{name}.bin", range)));

    public override IEnumerable<ToolCall> Write(CoreImage core)
    {
        if (Traits.UnlockFlash)
        {
            yield return new("Unlock the flash", Command("ulf"));
        }

        foreach (var range in Wiped)
        {
            yield return Changing($"Erase {range}", Slow(Command("wf", Offset(range), "-e", "-s", Kibibytes(range))));
        }

        foreach (var pages in core.Pages)
        {
            yield return WritingPages(core, pages, file => Command("wf", Offset(pages), "-i", file));
            yield return new("Read it back and compare", Save(ReadBackName(pages), pages))
            {
                Then = Compare(core, [pages]),
            };
        }
    }

    public override ToolCommand Reset() => Command("rst");

    public override ToolFault Diagnose(ToolOutput output) =>
        output.Says("LIBUSB_ERROR_ACCESS", "permission denied") ? ToolFault.NoPermission
        : output.Says("no available device", "no device") ? ToolFault.NoProbe
        : output.Says("swire err", "activate fail", "ack err") ? ToolFault.NoChip
        : output.Says("flash is locked") ? ToolFault.Locked
        : output.ExitCode != 0 || output.Says("error", "fail", "err!") ? ToolFault.Unknown
        : ToolFault.None;

    private static string Kibibytes(FlashRange range) => $"{(range.Size + 1023) / 1024}k";

    private ToolCommand Save(string file, FlashRange range) =>
        Slow(Command("rf", Offset(range), "-s", Kibibytes(range), "-o", PathOf(file)));

    private ToolCommand Command(params string[] arguments) =>
        AtHome(Target.Request.Tools, Program, Variable, [Board.NameIn(MethodNames.Bdt), .. arguments]);
}
