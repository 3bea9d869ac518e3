using Kiln.Boards;
using Kiln.Core;
using Kiln.Images;

namespace Kiln.Flashing;

/// <summary>One board, and what it is to get.</summary>
/// <param name="Device">
/// The probe's serial number or the port; a word that stands for it in a plan if it is not known.
/// </param>
/// <param name="Scratch">A folder of this board's own, which exists during the run.</param>
internal sealed record ProbeTarget(ProbeImage Image, FlashRequest Request, string Device, string Scratch);

/// <summary>One outside tool's command lines for one board, and the reading of its output.</summary>
internal abstract class ProbeTool(ProbeTarget target)
{
    private const string HalfWritten = "The board may not boot until it has been flashed.";

    public ProbeTarget Target => target;

    /// <summary>What the plan should say about this tool's limits.</summary>
    public virtual IEnumerable<string> Warnings => [];

    /// <summary>
    /// Whether the tool might erase the chip on its own, so that factory data has to be saved and compared.
    /// </summary>
    public virtual bool MayEraseUnasked => false;

    /// <summary>Stands in a plan for a device that is not known yet; null if the tool cannot choose one.</summary>
    public virtual string? Placeholder => "SERIAL";

    /// <summary>Null if the system's list of USB devices is used.</summary>
    public virtual ToolCommand? ListCommand => null;

    protected BoardProfile Board => target.Image.Board;

    protected ProbeTraits Traits => Board.Traits.Probe;

    protected string Device => target.Device;

    protected bool Erase => target.Request.Erase;

    public virtual IReadOnlyList<Candidate> ReadList(ToolResult list) => [];

    /// <summary>What has to come before any other call.</summary>
    public virtual IEnumerable<ToolCall> Open() => [];

    /// <summary>Reads through the application core. Null if the tool cannot read.</summary>
    /// <param name="name">For the file, without an extension.</param>
    public virtual MemoryRead? Read(FlashRange range, string name) => null;

    public virtual IEnumerable<ToolCall> Recover() => [];

    /// <summary>Erases, writes and verifies.</summary>
    public abstract IEnumerable<ToolCall> Write(CoreImage core);

    /// <summary>Null if writing ends with a reset, or the tool has none.</summary>
    public virtual ToolCommand? Reset() => null;

    public virtual ToolCall? ResetCall() => Reset() is { } command ? new("Reset", command) : null;

    public abstract ToolFault Diagnose(ToolOutput output);

    /// <summary>The cause of a failure and the way out; empty if it is not known.</summary>
    public virtual string Advice(ToolFault fault) => ToolAdvice.For(fault, target);

    /// <summary>The same command for an older version of the tool, if the failure shows that this is one.</summary>
    public virtual ToolCommand? Respell(ToolResult failed) => null;

    protected static string Hex(long number) => $"0x{number:X}";

    protected static ToolCall Changing(string description, ToolCommand command) =>
        new(description, command) { State = HalfWritten };

    protected ToolCall Writing(CoreImage core, ToolCommand command, string verb = "Write and verify") =>
        Changing($"{verb} {core.Memory.Size:N0} bytes on the {core.Name} core", Slow(command));

    protected ToolCommand Slow(ToolCommand command) => command with { Timeout = target.Request.WriteTimeout };

    protected string PathOf(string name) => Path.Join(target.Scratch, name);

    /// <summary>The user's own file if it will do, else one that the call has written first.</summary>
    protected ToolCall WritingHex(CoreImage core, Func<string, ToolCommand> command) =>
        target.Image.UsableFile is { } file
            ? Writing(core, command(file))
            : Writing(core, command(PathOf($"{core.Name}.hex"))) with
            {
                Files = [HexFile(core)],
            };

    protected static (string Name, Func<byte[]> Content) HexFile(CoreImage core) =>
        ($"{core.Name}.hex", () => IntelHex.Format(core.Memory));

    protected static (string Name, Func<byte[]> Content) BinFile(CoreImage core, FlashRange pages) =>
        ($"{pages.Address:x8}.bin", () => core.Memory.Filled(pages));

    protected static string ReadBackName(FlashRange pages) => $"{pages.Address:x8}.read.bin";

    /// <summary>A read that leaves the bytes in a file: a HEX file if its name says so, else the bytes alone.</summary>
    protected MemoryRead ReadInto(string file, FlashRange range, ToolCall call) =>
        new(call, (result, run) => Load(file, range, result, run));

    /// <summary>Compares the files that a call has read back with the image, whatever the tool has said of them.</summary>
    protected Action<ToolResult, FlashRun> Compare(CoreImage core, IEnumerable<FlashRange> runs) =>
        (result, run) =>
        {
            foreach (var pages in runs)
            {
                var found = Load(ReadBackName(pages), pages, result, run);
                foreach (var segment in core.Memory.Within(pages).Segments)
                {
                    var same = segment.Data.Span.CommonPrefixLength(
                        found.AsSpan((int)(segment.Address - pages.Address))
                    );
                    if (same < segment.Data.Length)
                    {
                        throw new ProbeException(
                            $"At {Hex(segment.Address + same)}: {Advice(ToolFault.VerifyFailed)} " + $"{run.Aftermath}"
                        );
                    }
                }
            }
        };

    protected void RefuseExternalFlash(string method)
    {
        if (target.Image.Cores.Any(core => core.WritesExternalFlash))
        {
            var able = Board.FlashMethods.Intersect([MethodNames.Nrfutil, MethodNames.Nrfjprog]).ToList();
            throw new FlashRefusedException(
                $"The image has data for the external flash, which Kiln does not write with {method}. "
                    + (able is [] ? "Leave it out of the image." : $"Use --via {MethodNames.Either(able)}.")
            );
        }
    }

    protected static ProbeException Unread(FlashRange range, ToolResult result, FlashRun run) =>
        new(
            $"{Path.GetFileName(result.Command.Program)} reported no error, but did not read {range}. Check the "
                + $"cable, and update the tool. {run.Aftermath}",
            [$"$ {result.Command}", .. result.Lines.TakeLast(15)]
        );

    private byte[] Load(string file, FlashRange range, ToolResult result, FlashRun run)
    {
        var bytes = File.Exists(PathOf(file)) ? InputFile.ReadBytes(PathOf(file)) : [];
        return bytes.Length > 0 && FirmwareFile.IsHexName(file) ? IntelHex.Parse(bytes, PathOf(file)).Filled(range)
            : bytes.Length >= range.Size ? bytes[..(int)range.Size]
            : throw Unread(range, result, run);
    }
}
