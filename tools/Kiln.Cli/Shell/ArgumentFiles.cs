using Kiln.Core;

namespace Kiln.Cli.Shell;

internal static class ArgumentFiles
{
    /// <summary>Expands <c>@FILE</c> to one argument a line, as the Python tools do. The parser would split at spaces.</summary>
    public static bool Read(string path, out IReadOnlyList<string>? arguments, out string? error)
    {
        (arguments, error) = (
            TextInput.Read(path).Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries),
            null
        );
        return true;
    }
}
