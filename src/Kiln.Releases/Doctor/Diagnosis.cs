using System.ComponentModel;
using Kiln.Boards;
using Kiln.Core;

namespace Kiln.Releases;

/// <summary>The verdict of one of the doctor's checks.</summary>
public enum Health
{
    Ok,

    /// <summary>Not installed, and not needed for the application at hand.</summary>
    Absent,
    Warning,
    Error,
}

/// <summary>What one check of the environment found.</summary>
public sealed record Diagnosis(string Name, Health Health, string Detail, string? Remedy = null)
{
    /// <summary>The commands that carry out the remedy, in order; empty if Kiln cannot.</summary>
    public IReadOnlyList<ToolCommand> Fix { get; init; } = [];

    /// <summary>For a program that no build needs.</summary>
    /// <param name="path">Null if it is not installed.</param>
    /// <param name="use">What it is for, to follow "Install it".</param>
    public static Diagnosis OfOptional(string name, string? path, string use) =>
        path is null ? new(name, Health.Absent, "not found", $"Install it {use}.") : new(name, Health.Ok, path);
}

/// <summary>What the checks look at.</summary>
/// <param name="Folder">From where a workspace and a Matter checkout are searched.</param>
/// <param name="Recipe">The application that is to be built, which decides what is needed. Null for none.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed record Examination(ToolRunner Tools, string Folder, Recipe? Recipe = null)
{
    /// <summary>The boards that can be named.</summary>
    public BoardCatalog Boards { get; init; } = BoardCatalog.Bundled;

    /// <inheritdoc cref="BuildRequest.MatterFolder"/>
    public string? MatterFolder { get; init; }

    /// <summary>Kiln's lasting state.</summary>
    public StateFolder State
    {
        get => field ?? StateFolder.Resolve();
        init;
    }

    /// <summary>Stops the checks.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>Runs the checks at once, and keeps their order. One that cannot finish does not hide the others.</summary>
    public async Task<List<Diagnosis>> RunAsync(IEnumerable<DoctorCheck> checks)
    {
        async Task<IEnumerable<Diagnosis>> Guarded(DoctorCheck check)
        {
            try
            {
                return await check(this);
            }
            catch (KilnException error)
            {
                return [new("unfinished check", Health.Error, error.Message)];
            }
        }

        return [.. (await Task.WhenAll(checks.Select(Guarded))).SelectMany(found => found)];
    }

    /// <summary>The lines that a command prints, or null if it fails, hangs or is not installed.</summary>
    public async Task<IReadOnlyList<string>?> AskAsync(string program, params string[] arguments)
    {
        try
        {
            var command = new ToolCommand(program, arguments) { Timeout = TimeSpan.FromSeconds(30) };
            return await Tools.RunAsync(command, null, Cancellation) is { ExitCode: 0 } result
                ? result.StandardOutput
                : null;
        }
        catch (KilnException)
        {
            return null;
        }
    }

    internal Health IfMissing(BuilderKind? neededBy) =>
        Recipe is not null && (neededBy ?? Recipe.Builder) == Recipe.Builder ? Health.Error : Health.Absent;
}

/// <summary>One line, or a few, of <c>kiln doctor</c>. It changes nothing.</summary>
public delegate Task<IEnumerable<Diagnosis>> DoctorCheck(Examination examination);
