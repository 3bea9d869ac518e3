using System.ComponentModel;
using CliWrap;

namespace Kiln.Core;

/// <summary>The one way to find and run an outside program.</summary>
/// <param name="searchPath">Folders to search, in the form of PATH. The tools get it as their PATH too.</param>
public sealed class ToolRunner(string? searchPath = null)
{
    private readonly string _searchPath = searchPath ?? Environment.GetEnvironmentVariable("PATH") ?? "";

    /// <summary>The full path of a program, or null if it is not installed.</summary>
    public string? Find(string program)
    {
        IEnumerable<string> stems =
            Path.GetFileName(program) != program
                ? [program]
                : _searchPath
                    .Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries)
                    .Select(folder => Path.Join(folder.Trim('"'), program));
        string[] suffixes =
            OperatingSystem.IsWindows() && !Path.HasExtension(program) ? [".exe", ".cmd", ".bat"] : ["", ".exe"];
        return stems
            .SelectMany(stem => suffixes.Select(suffix => stem + suffix))
            .Where(IsExecutable)
            .Select(Path.GetFullPath)
            .FirstOrDefault();
    }

    /// <summary>Runs a tool to its end, whatever its exit code. Cancelling stops it and its children.</summary>
    /// <param name="onLine">Gets each line of output as it arrives, one call at a time.</param>
    public async Task<ToolResult> RunAsync(
        ToolCommand command,
        Action<string>? onLine = null,
        CancellationToken cancellation = default
    )
    {
        var program = Find(command.Program) ?? throw new ToolNotFoundException(command.Program, command.InstallHint);
        List<string> lines = [],
            standardOutput = [];
        PipeTarget Collect(List<string>? also) =>
            PipeTarget.ToDelegate(
                line =>
                {
                    lock (lines)
                    {
                        lines.Add(line);
                        also?.Add(line);
                        onLine?.Invoke(line);
                    }
                },
                System.Text.Encoding.UTF8
            );

        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(command.Timeout ?? Timeout.InfiniteTimeSpan);
        try
        {
            var result = await Cli.Wrap(program)
                .WithArguments(command.Arguments)
                .WithWorkingDirectory(command.WorkingFolder ?? Environment.CurrentDirectory)
                .WithEnvironmentVariables(variables => variables.Set("PATH", _searchPath).Set(command.Environment))
                .WithStandardOutputPipe(Collect(standardOutput))
                .WithStandardErrorPipe(Collect(null))
                .WithValidation(CommandResultValidation.None)
                .ExecuteAsync(deadline.Token);
            return new ToolResult(command, result.ExitCode, lines, standardOutput);
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            throw new ToolTimeoutException(command);
        }
        catch (Win32Exception error)
        {
            throw new KilnException($"Cannot start {program}: {(error.InnerException ?? error).Message}", error);
        }
    }

    private static bool IsExecutable(string path)
    {
        const UnixFileMode AnyExecute =
            UnixFileMode.UserExecute | UnixFileMode.GroupExecute | UnixFileMode.OtherExecute;
        try
        {
            return File.Exists(path) && (OperatingSystem.IsWindows() || (File.GetUnixFileMode(path) & AnyExecute) != 0);
        }
        catch (IOException)
        {
            // A link to nothing.
            return false;
        }
    }
}
