using System.Text.RegularExpressions;
using Kiln.Boards;
using Kiln.Core;
using Kiln.Images;

namespace Kiln.Flashing;

/// <summary>nrfjprog, of the nRF Command Line Tools.</summary>
internal sealed partial class Nrfjprog(ProbeTarget target) : ProbeTool(target)
{
    public const string Program = MethodNames.Nrfjprog;

    public override ToolCommand ListCommand => Command("--ids");

    public override IReadOnlyList<Candidate> ReadList(ToolResult list) =>
        [
            .. list
                .StandardOutput.Select(ConnectedDevice.Normalize)
                .Where(JLinks.IsSerial)
                .Order(StringComparer.Ordinal)
                .Select(serial => new Candidate(serial)),
        ];

    /// <summary>It prints lines like <c>0x10000100: 00052840 41414430   |@(..0DAA|</c>, of 32-bit words.</summary>
    public override MemoryRead Read(FlashRange range, string name) =>
        new(
            new("", OnDevice(ChipCore.Application, "--memrd", Hex(range.Address), "--n", $"{range.Size}", "--w", "32")),
            (result, run) =>
            {
                var found = MemoryImage.FromSegments(
                    from line in result.StandardOutput.Select(line => DumpLine().Match(line))
                    where line.Success
                    select new MemorySegment(
                        Convert.ToUInt32(line.Groups[1].Value, 16),
                        line.Groups[2]
                            .Captures.SelectMany(word => Enumerable.Reverse(Convert.FromHexString(word.Value)))
                            .ToArray()
                    ),
                    "nrfjprog's output"
                );
                return found.Within(range).Size == range.Size ? found.Filled(range) : throw Unread(range, result, run);
            }
        );

    public override IEnumerable<ToolCall> Recover() =>
        from core in Traits.CoresToRecover
        select Changing(
            $"Unlock and erase the {core.ToString().ToLowerInvariant()} core",
            Slow(OnDevice(core, "--recover"))
        );

    public override IEnumerable<ToolCall> Write(CoreImage core)
    {
        string[] erase =
            Erase ? ["--chiperase"]
            : Traits.Overwrites ? []
            : core.WritesUicr && Traits.Uicr.Any(area => area.Core == core.Core && area.IsErasable)
                ? ["--sectoranduicrerase"]
            : ["--sectorerase"];
        string[] external = core.WritesExternalFlash ? [Erase ? "--qspichiperase" : "--qspisectorerase"] : [];
        return [WritingHex(core, file => OnDevice(core.Core, ["--program", file, .. erase, .. external, "--verify"]))];
    }

    public override ToolCommand Reset() =>
        OnDevice(ChipCore.Application, Traits.Reset == ResetKind.System ? "--reset" : "--pinreset");

    public override ToolFault Diagnose(ToolOutput output) =>
        output.ExitCode switch
        {
            0 => ToolFault.None,
            2 or 11 => ToolFault.Outdated,
            16 => ToolFault.Locked,
            18 => ToolFault.WrongChip,
            40 or 41 => ToolFault.NoProbe,
            42 or 43 => ToolFault.NoChip,
            55 => ToolFault.VerifyFailed,
            _ => ToolFault.Unknown,
        };

    [GeneratedRegex(@"^0x([0-9A-F]{8}):(?: ([0-9A-F]{8})\b){1,4}", RegexOptions.IgnoreCase)]
    private static partial Regex DumpLine();

    private static ToolCommand Command(params string[] arguments) =>
        new(Program, arguments)
        {
            Timeout = TimeSpan.FromMinutes(1),
            InstallHint = "Get the nRF Command Line Tools from https://www.nordicsemi.com/Products/Development-tools.",
        };

    private ToolCommand OnDevice(ChipCore core, params string[] arguments)
    {
        string[] coprocessor = Traits.HasTwoCores ? ["--coprocessor", $"CP_{core.ToString().ToUpperInvariant()}"] : [];
        var family = Board.ChipNames.GetValueOrDefault(Program) ?? Board.ToolFamily().ToUpperInvariant();
        return Command([.. arguments, "-f", family, .. coprocessor, "--snr", Device]);
    }
}
