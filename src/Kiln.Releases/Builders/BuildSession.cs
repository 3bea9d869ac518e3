using System.Text.RegularExpressions;
using Kiln.Core;
using Microsoft.Extensions.Logging;

namespace Kiln.Releases;

/// <summary>What both builders need during one build: its request, its folder, and its tools with their log.</summary>
internal sealed partial class BuildSession(
    BuildRequest request,
    ToolRunner tools,
    ILogger logger,
    IProgress<BuildProgress>? progress,
    CancellationToken cancellation
)
{
    public BuildRequest Request => request;

    public BuildPlan Plan { get; } = BuildPlan.Of(request);

    public IEnumerable<string> UserArguments =>
        request
            .Recipe.CMakeArguments.Concat(Plan.Variants.SelectMany(variant => variant.CMakeArguments))
            .Concat(request.CMakeArguments);

    /// <summary>CMake passes this on to the builds inside a build, which an argument would not reach.</summary>
    public Dictionary<string, string?> ThreadLimit =>
        request.Threads is { } threads ? new() { ["CMAKE_BUILD_PARALLEL_LEVEL"] = $"{threads}" } : [];

    public ToolRunner Tools => tools;

    public ILogger Logger => logger;

    public string RequireTool(string program, string hint) =>
        tools.Find(program) ?? throw new ToolNotFoundException(program, hint);

    public async Task<WorkFolder> StartAsync(FirmwareVersion version)
    {
        var (app, board) = (request.Recipe.Name, request.Board.Name);
        var path = Path.GetFullPath(Path.Join(request.WorkFolder, app, board, Plan.Type.Name));
        var held = await FileLock.AcquireAsync(
            Path.Join(path, ".lock"),
            () => logger.LogInformation("Waiting for another build in {Folder}", path),
            cancellation
        );
        logger.LogInformation("Compiling {App} {Version} for {Board} ({Type})", app, version, board, Plan.Type.Name);
        progress?.Report(new(request, "configuring"));
        return new(path, held);
    }

    /// <summary>Runs a step of the build. If it fails, the error has the first complaint and the log's path.</summary>
    public async Task<ToolResult> RunAsync(ToolCommand command, WorkFolder work)
    {
        logger.LogDebug("$ {Command}", command);
        work.Log($"$ {command}");
        var result = await tools.RunAsync(command, line => OnLine(line, work), cancellation);
        if (result.ExitCode != 0)
        {
            var advice = $"{BuildErrors.Cause(result)}The whole output is in {work.LogPath}.";
            throw new ToolFailedException(command, result.ExitCode, BuildErrors.Excerpt(result.Lines), advice);
        }

        return result;
    }

    /// <summary>The first line that a command prints, or null if it fails.</summary>
    public async Task<string?> AskAsync(ToolCommand command) =>
        await tools.RunAsync(command, null, cancellation) is { ExitCode: 0, StandardOutput: [var line, ..] }
            ? line.Trim()
            : null;

    /// <summary>The version that each tool reports, by the name under which to record it.</summary>
    public async Task<Dictionary<string, string>> VersionsAsync(params (string Name, ToolCommand Command)[] programs)
    {
        var results = await Task.WhenAll(programs.Select(tool => tools.RunAsync(tool.Command, null, cancellation)));
        return programs
            .Zip(results)
            .ToDictionary(
                pair => pair.First.Name,
                pair =>
                    pair.Second.StandardOutput.Select(line => VersionNumber().Match(Remark().Replace(line, "")))
                        .FirstOrDefault(match => match.Success)
                        ?.Value
                    ?? "unknown"
            );
    }

    private void OnLine(string line, WorkFolder work)
    {
        work.Log(line);
        logger.LogDebug("{Line}", line);
        if (progress is not null && NinjaStep().Match(line) is { Success: true } step)
        {
            progress.Report(new(request, $"compiling {step.Groups[1]}"));
        }
    }

    [GeneratedRegex(@"^\[([0-9]+/[0-9]+)\] ")]
    private static partial Regex NinjaStep();

    [GeneratedRegex(@"[0-9]+(\.[0-9]+)+")]
    private static partial Regex VersionNumber();

    // GCC names its package, which has a version of its own, in brackets.
    [GeneratedRegex(@"\([^()]*\)")]
    private static partial Regex Remark();
}
