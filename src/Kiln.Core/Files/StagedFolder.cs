using System.ComponentModel;

namespace Kiln.Core;

/// <summary>
/// A folder that is filled under a temporary name and appears whole on <see cref="Commit"/>. Disposing it without a
/// commit leaves the destination as it was.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class StagedFolder : IDisposable
{
    private readonly string _destination;

    public StagedFolder(string destination)
    {
        _destination = System.IO.Path.TrimEndingDirectorySeparator(System.IO.Path.GetFullPath(destination));
        Path = Directory.CreateDirectory(AtomicFile.TemporaryNameBeside(_destination)).FullName;
    }

    /// <summary>Where to write the folder's files.</summary>
    public string Path { get; }

    /// <summary>Gives the folder its name, in place of any folder that had it.</summary>
    public void Commit()
    {
        if (!Directory.Exists(_destination))
        {
            Directory.Move(Path, _destination);
            return;
        }

        var previous = AtomicFile.TemporaryNameBeside(_destination);
        Directory.Move(_destination, previous);
        try
        {
            Directory.Move(Path, _destination);
        }
        catch (IOException)
        {
            Directory.Move(previous, _destination);
            throw;
        }

        Directory.Delete(previous, recursive: true);
    }

    public void Dispose()
    {
        if (Directory.Exists(Path))
        {
            Directory.Delete(Path, recursive: true);
        }
    }
}
