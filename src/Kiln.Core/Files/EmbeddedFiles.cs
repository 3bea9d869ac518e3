using System.ComponentModel;
using System.Reflection;

namespace Kiln.Core;

/// <summary>Reads the data files that travel inside an assembly.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class EmbeddedFiles
{
    /// <summary>The resources of an assembly whose names start with <c>folder/</c>, by their path below it.</summary>
    public static IReadOnlyDictionary<string, byte[]> Read(Assembly assembly, string folder)
    {
        var files = new SortedDictionary<string, byte[]>(StringComparer.Ordinal);
        foreach (var name in assembly.GetManifestResourceNames())
        {
            // A build on Windows puts backslashes into the names.
            if (name.Replace('\\', '/').Split('/', 2) is [var top, var path] && top == folder)
            {
                using var stream = assembly.GetManifestResourceStream(name)!;
                stream.ReadExactly(files[path] = new byte[stream.Length]);
            }
        }

        return files;
    }
}
