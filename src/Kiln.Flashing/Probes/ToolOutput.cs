using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>What a tool has printed, without the paths that it repeats: a file's name can hold any word.</summary>
internal sealed class ToolOutput(ToolResult result)
{
    private readonly string _text = result
        .Command.Arguments.Append(result.Command.WorkingFolder ?? "")
        .Where(Path.IsPathRooted)
        .OrderByDescending(path => path.Length)
        .SelectMany(path => new[] { path, Path.GetFileName(path) })
        .Where(path => path.Length > 3)
        .Aggregate(string.Join('\n', result.Lines), (all, path) => all.Replace(path, ""));

    public int ExitCode => result.ExitCode;

    public bool Says(params string[] anyOf) =>
        anyOf.Any(words => _text.Contains(words, StringComparison.OrdinalIgnoreCase));
}
