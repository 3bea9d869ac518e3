using Kiln.Boards;
using Kiln.Core;

namespace Kiln.Releases;

/// <summary>What can be told from an application's sources without building them.</summary>
internal static class ApplicationFolder
{
    private static readonly string[] SysbuildFiles = ["sysbuild.conf", "Kconfig.sysbuild", "sysbuild.cmake"];

    /// <summary>The Matter SDK's examples keep each application in a folder that is named after the platform.</summary>
    public static string NameOf(string path) =>
        path.Split(['/', '\\'], StringSplitOptions.RemoveEmptyEntries) switch
        {
            [.., var name, var last] when BoardCatalog.Bundled.All.Any(board => board.Platform == last) => name,
            [.., var name] => name,
            _ => "app",
        };

    public static bool IsMatter(string source) =>
        SettingsFile.ReadIfPresent(Path.Join(source, "prj.conf"))?.IsOn("CONFIG_CHIP") is true
        || Mentions(source, "CHIP_ROOT");

    public static bool HasSysbuildFiles(string source) =>
        SysbuildFiles.Any(name => File.Exists(Path.Join(source, name)));

    // Latin-1 takes any byte: the file is CMake's to judge.
    public static bool Mentions(string source, string text) =>
        Path.Join(source, "CMakeLists.txt") is var lists
        && File.Exists(lists)
        && System
            .Text.Encoding.Latin1.GetString(InputFile.ReadBytes(lists))
            .Contains(text, StringComparison.OrdinalIgnoreCase);

    /// <summary>The board's names as they appear in the names of files.</summary>
    public static IEnumerable<string> FileNamesOf(BoardProfile board) =>
        new[] { board.ZephyrName.Replace('/', '_'), board.LegacyZephyrName, board.Name }.Distinct();

    /// <summary>The pm_static file that is meant for a board, in Partition Manager's order of search.</summary>
    public static string? FindLayout(string? source, BoardProfile board, string? suffix)
    {
        string[] endings = suffix is null ? [""] : [$"_{suffix}", ""];
        return source is null
            ? null
            : FileNamesOf(board)
                .Select(name => $"_{name}")
                .Append("")
                .SelectMany(name => endings.Select(ending => Path.Join(source, $"pm_static{name}{ending}.yml")))
                .FirstOrDefault(File.Exists);
    }
}
