using System.CommandLine;
using System.Text.Json.Nodes;
using Kiln.Cli.Shell;
using Kiln.Core;

namespace Kiln.Cli.Images;

internal static class Outputs
{
    /// <summary>
    /// Like the tools that they replace, commands that write a file print nothing unless JSON is asked for.
    /// </summary>
    public static void Wrote(this ParseResult parsed, string path, Action<JsonObject>? describe = null)
    {
        if (parsed.WantsJson())
        {
            var document = new JsonObject { ["file"] = path, ["size"] = new FileInfo(path).Length };
            describe?.Invoke(document);
            Terminal.Document(document);
        }
    }

    public static void Write(this ParseResult parsed, string path, ReadOnlySpan<byte> content)
    {
        AtomicFile.Write(path, content);
        parsed.Wrote(path);
    }

    /// <summary>Refuses an output that would replace one of the keys that the command was given.</summary>
    public static void ProtectKeys(this ParseResult parsed, string? output, params Option<string?>[] keys)
    {
        var comparison = OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase;
        if (
            output is { Length: > 0 }
            && keys.Any(key =>
                parsed.GetValue(key) is { Length: > 0 } path
                && Path.GetFullPath(path).Equals(Path.GetFullPath(output), comparison)
            )
        )
        {
            throw new FileExistsException(output);
        }
    }

    public static string Hex(this ReadOnlyMemory<byte> bytes) => Convert.ToHexStringLower(bytes.Span);

    public static void Lines(IEnumerable<string> lines)
    {
        foreach (var line in lines)
        {
            Terminal.Line(line);
        }
    }
}
