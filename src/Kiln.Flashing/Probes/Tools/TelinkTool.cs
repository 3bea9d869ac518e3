using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>What Telink's tools share: BIN files, and a folder of their own in which they expect to run.</summary>
internal abstract class TelinkTool(ProbeTarget target) : ProbeTool(target)
{
    /// <summary>They use the only programmer that is connected.</summary>
    public override string? Placeholder => null;

    /// <summary>
    /// What --erase takes: all but the calibration data, which these tools' own full erase would destroy.
    /// </summary>
    protected IEnumerable<FlashRange> Wiped => Erase ? Target.Image.Erased : [];

    /// <summary>
    /// The program in the folder that the variable names, as Telink's own scripts find it, else on the PATH.
    /// </summary>
    public static string Locate(string variable, string path) =>
        Environment.GetEnvironmentVariable(variable) is { Length: > 0 } folder
            ? Path.Join(folder, path)
            : Path.GetFileName(path);

    public static ToolCommand AtHome(ToolRunner tools, string program, string variable, params string[] arguments) =>
        new(program, arguments)
        {
            WorkingFolder = tools.Find(program) is { } found
                ? Path.GetDirectoryName(File.ResolveLinkTarget(found, returnFinalTarget: true)?.FullName ?? found)
                : null,
            Timeout = TimeSpan.FromMinutes(1),
            InstallHint = $"Get it from Telink, and set {variable} to its folder.",
        };

    public override string Advice(ToolFault fault) =>
        fault switch
        {
            ToolFault.Locked => "The flash is locked against writing. Unlock it with Telink's BDT.",
            ToolFault.NoPermission => $"It has no permission for the device. {Permissions.ForPort}",
            _ => base.Advice(fault),
        };

    protected string Offset(FlashRange range) => Hex(range.Address - Board.Flash.Address);

    protected ToolCall WritingPages(CoreImage core, FlashRange pages, Func<string, ToolCommand> command) =>
        Changing($"Write {pages}", Slow(command(PathOf(BinFile(core, pages).Name)))) with
        {
            Files = [BinFile(core, pages)],
        };
}
