namespace Kiln.Sizes;

/// <summary>The paths in debug information, which are those of the machine that compiled, whatever its system.</summary>
internal static class SourcePaths
{
    /// <summary>Joins with forward slashes and resolves dots. An absolute part replaces those before it.</summary>
    public static string Combine(params ReadOnlySpan<string> parts)
    {
        List<string> names = [];
        foreach (var part in parts)
        {
            if (part is ['/' or '\\', ..] or [_, ':', '/' or '\\', ..])
            {
                names = part[0] is '/' or '\\' ? [""] : [];
            }

            foreach (var name in part.Split(['/', '\\'], StringSplitOptions.RemoveEmptyEntries))
            {
                if (name == ".." && names is [.., not ("" or "..")])
                {
                    names.RemoveAt(names.Count - 1);
                }
                else if (name != ".")
                {
                    names.Add(name);
                }
            }
        }

        return string.Join('/', names);
    }

    /// <summary>
    /// The folder, with a final slash, that the project's files share. The toolchain's files lie elsewhere, so only
    /// those in the most common top folder count.
    /// </summary>
    public static string Root(IEnumerable<string> paths)
    {
        var main = paths
            .Where(path => path.LastIndexOf('/') > 0 && !path.StartsWith("/usr/include/", StringComparison.Ordinal))
            .GroupBy(path => path[..path.IndexOf('/', 1)])
            .MaxBy(group => group.Count());
        var shared = main?.Aggregate((a, b) => a[..a.AsSpan().CommonPrefixLength(b)]) ?? "";
        return shared[..(shared.LastIndexOf('/') + 1)];
    }

    public static string Relative(string path, string root) =>
        path.StartsWith(root, StringComparison.Ordinal) ? path[root.Length..] : path;

    /// <summary>
    /// The folder that stands for a file's library where there is no link map: the one in the last third_party, else
    /// the one around src or include, else the file's own.
    /// </summary>
    public static string Library(string path)
    {
        var folders = path.Split('/')[..^1];
        var vendored = Array.FindLastIndex(folders, name => name is "third_party" or "third-party");
        var sources = Array.FindIndex(folders, name => name is "src" or "source" or "include" or "inc" or "library");
        // Where the project itself is one src folder, its libraries are the folders in it.
        var depth =
            vendored >= 0 ? vendored + 2
            : sources > 0 ? sources
            : sources == 0 ? 2
            : folders.Length;
        return folders is [] ? "." : string.Join('/', folders.Take(depth));
    }
}
