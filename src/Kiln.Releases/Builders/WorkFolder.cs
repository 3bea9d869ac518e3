using System.Text;
using Kiln.Core;

namespace Kiln.Releases;

/// <summary>The folder in which one application is built for one board and type. One build has it at a time.</summary>
internal sealed class WorkFolder(string path, IDisposable held) : IDisposable
{
    private const string IdentityName = "identity.txt";

    private StreamWriter? _log;

    public string Path => path;

    public string LogPath => System.IO.Path.Join(path, "build.log");

    /// <summary>CMake's build folder.</summary>
    public string Build => System.IO.Path.Join(path, "out");

    /// <summary>A path with forward slashes, since CMake reads a backslash as an escape.</summary>
    public static string ForCMake(string path) => OperatingSystem.IsWindows() ? path.Replace('\\', '/') : path;

    /// <summary>
    /// Empties the build folder unless it was last used with the same <paramref name="identity"/>. CMake's cache would
    /// keep a compiler, or a definition, that is no longer asked for.
    /// </summary>
    public void ClearUnlessBuiltFor(IEnumerable<string?> identity)
    {
        var text = string.Join('\n', identity.Prepend(path));
        if (Read(IdentityName) != text && Directory.Exists(Build))
        {
            Directory.Delete(Build, recursive: true);
        }

        Write(IdentityName, text);
    }

    /// <summary>What <paramref name="ask"/> answered the last time that the <paramref name="question"/> was the same.</summary>
    public async Task<string> RememberAsync(string name, string question, Func<Task<string>> ask)
    {
        if (Read(name)?.Split('\n', 2) is [var answer, var asked] && asked == question)
        {
            return answer;
        }

        var fresh = await ask();
        Write(name, $"{fresh}\n{question}");
        return fresh;
    }

    private string? Read(string name) =>
        System.IO.Path.Join(path, name) is var file && File.Exists(file) ? File.ReadAllText(file) : null;

    public string Write(string name, string text) => Write(name, Encoding.UTF8.GetBytes(text));

    /// <summary>Leaves a file alone if it has this content, so that nothing is compiled again for it.</summary>
    public string Write(string name, byte[] content)
    {
        var file = System.IO.Path.GetFullPath(name, path);
        if (!File.Exists(file) || !File.ReadAllBytes(file).AsSpan().SequenceEqual(content))
        {
            AtomicFile.Write(file, content);
        }

        return file;
    }

    /// <summary>
    /// Runs <paramref name="configure"/> unless its last success in this build folder had the same settings.
    /// </summary>
    public async Task ConfigureOnceAsync(IEnumerable<string> settings, Func<Task> configure)
    {
        const string Name = "out/kiln-configured.txt";
        var text = string.Join('\n', settings);
        if (Read(Name) is var previous && previous != text)
        {
            if (previous is not null)
            {
                File.Delete(System.IO.Path.Join(path, Name));
            }

            try
            {
                await configure();
            }
            catch (Exception)
            {
                // What made it fail may be in CMake's cache now, so the next build starts afresh.
                File.Delete(System.IO.Path.Join(path, IdentityName));
                throw;
            }

            Write(Name, text);
        }
    }

    /// <summary>Adds to this build's log at once, so that it can be followed, and outlasts an interruption.</summary>
    public void Log(string line)
    {
        _log ??= new(File.Open(LogPath, FileMode.Create, FileAccess.Write, FileShare.ReadWrite))
        {
            AutoFlush = true,
            NewLine = "\n",
        };
        _log.WriteLine(line);
    }

    public void Dispose()
    {
        using (held)
        {
            _log?.Dispose();
        }
    }
}
