using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>Why a tool failed, in terms that all tools share.</summary>
internal enum ToolFault
{
    None,
    Unknown,
    Locked,

    /// <summary>The tool cannot tell a locked chip from one that does not answer.</summary>
    LockedOrSilent,
    NoProbe,
    NoPermission,
    NoChip,
    WrongChip,
    VerifyFailed,
    Outdated,
}

/// <summary>One run of a tool, with what has to happen around it.</summary>
internal sealed record ToolCall(string Description, ToolCommand Command)
{
    /// <summary>The files that it reads, by their names in the scratch folder.</summary>
    public IReadOnlyList<(string Name, Func<byte[]> Content)> Files { get; init; } = [];

    /// <summary>The lines of the one among them that is a script, for the plan.</summary>
    public IReadOnlyList<string> Script { get; init; } = [];

    /// <summary>What the board is left with if this call fails; null if it changes nothing.</summary>
    public string? State { get; init; }

    /// <summary>Judges what a call has read. It runs only if the tool reported no failure.</summary>
    public Action<ToolResult, FlashRun>? Then { get; init; }

    /// <summary>Says whether the work goes on after that failure.</summary>
    public Func<ToolFault, FlashRun, bool>? Survives { get; init; }

    /// <summary>For a server that stays for the calls after it: what it prints once it is ready.</summary>
    public string? ReadyText { get; init; }

    public FlashStep Step => new(Description, Command) { Script = Script };
}

/// <summary>A call that reads memory, and how to get the bytes once it has run.</summary>
internal sealed record MemoryRead(ToolCall Call, Func<ToolResult, FlashRun, byte[]> Bytes)
{
    public ToolCall Into(string description, Action<byte[], FlashRun> use) =>
        Call with
        {
            Description = description,
            Then = (result, run) => use(Bytes(result, run), run),
        };
}
