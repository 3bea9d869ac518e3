using System.Text.Json;
using Kiln.Core;

namespace Kiln.Matter.Storage;

/// <summary>
/// A node's state in <c>node.json</c>. Every change is on the disk before it takes effect, so a peer is never told of
/// one that a crash could undo.
/// </summary>
internal sealed class NodeStore : IDisposable
{
    private readonly string _path;
    private readonly FileStream _lock;

    /// <summary>Opens the state and counts a boot.</summary>
    public NodeStore(string folder, ProductInfo product)
    {
        _path = Path.Join(folder, "node.json");
        _lock = Lock(folder);
        try
        {
            var stored = File.Exists(_path) ? Load(_path) : NodeState.New(product);
            State = stored;
            Save(stored with { BootCount = stored.BootCount + 1 });
        }
        catch
        {
            _lock.Dispose();
            throw;
        }
    }

    public NodeState State { get; private set; }

    public void Save(NodeState state)
    {
        var json = JsonSerializer.SerializeToUtf8Bytes(state, NodeStateJson.Default.NodeState);
        AtomicFile.Write(_path, json, WriteOptions.Secret | WriteOptions.Durable);
        State = state;
    }

    public void Dispose() => _lock.Dispose();

    // The system drops the lock when the process dies, however it dies.
    private static FileStream Lock(string folder)
    {
        var path = Path.Join(folder, "node.lock");
        try
        {
            return new FileStream(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        }
        catch (IOException error) when (File.Exists(path))
        {
            throw new KilnException(
                $"Another Kiln is already running on {folder}. Stop it, or choose another --state.",
                error
            );
        }
    }

    private static NodeState Load(string path)
    {
        var text = TextInput.Read(path);
        try
        {
            using var document = JsonDocument.Parse(text);
            var format = document.RootElement.GetProperty("format").GetInt32();
            return format > NodeState.CurrentFormat
                ? throw new InputException(
                    $"{path} has format {format}, from a newer Kiln. Upgrade Kiln; this one reads up to {NodeState.CurrentFormat}."
                )
                : document.Deserialize(NodeStateJson.Default.NodeState)!;
        }
        catch (Exception error)
            when (error
                    is JsonException
                        or DamagedDataException
                        or KeyNotFoundException
                        or InvalidOperationException
                        or FormatException
            )
        {
            throw new InputException(
                $"{path} is damaged: {error.Message} Restore it, or move it away and pair again.",
                error
            );
        }
    }
}
