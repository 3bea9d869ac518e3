namespace Kiln.Releases;

internal static class Folders
{
    /// <summary>A folder and each one around it, innermost first.</summary>
    public static IEnumerable<string> Upwards(string start)
    {
        for (
            var folder = Path.TrimEndingDirectorySeparator(Path.GetFullPath(start));
            folder is not null;
            folder = Path.GetDirectoryName(folder)
        )
        {
            yield return folder;
        }
    }

    /// <summary>The top of the west workspace that a folder is in, or null.</summary>
    public static string? Workspace(string start) =>
        Upwards(start).FirstOrDefault(folder => File.Exists(Path.Join(folder, ".west", "config")));
}
