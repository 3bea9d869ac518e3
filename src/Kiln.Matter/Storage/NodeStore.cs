using Kiln.Core;
using Kiln.Matter.Commissioning;

namespace Kiln.Matter.Storage;

/// <summary>
/// A node's state in <c>node.json</c>. Every change is on the disk before it takes effect, so a peer is never told of
/// one that a crash could undo.
/// </summary>
internal sealed class NodeStore : IDisposable
{
    private const string FileName = "node.json",
        LockName = "node.lock";

    private readonly string? _path;
    private readonly IDisposable? _lock;

    /// <summary>For a node that lasts only as long as its process.</summary>
    public NodeStore(NodeState state) => State = state with { BootCount = state.BootCount + 1 };

    /// <summary>Opens the state and counts a boot.</summary>
    public NodeStore(string folder, ProductInfo product)
    {
        _path = Path.Join(folder, FileName);
        _lock = FileLock.TryAcquire(Path.Join(folder, LockName))
            ?? throw new KilnException(
                $"Another Kiln is already running on {folder}. Stop it, or choose another --state."
            );
        try
        {
            var stored = File.Exists(_path)
                ? StateFiles.Load(_path, NodeState.CurrentFormat, StateJson.Default.NodeState)
                : NodeState.New(product);
            State = stored;
            var declared = CertificationDeclaration.Parse(stored.Attestation.Declaration, _path);
            Save(
                stored with
                {
                    BootCount = stored.BootCount + 1,
                    Attestation =
                        declared.VendorId == product.VendorId && declared.ProductIds.Contains(product.ProductId)
                            ? stored.Attestation
                            : TestAttestation.Mint(product.VendorId, product.ProductId, product.DeviceType),
                }
            );
        }
        catch
        {
            _lock.Dispose();
            throw;
        }
    }

    public NodeState State { get; private set; }

    /// <summary>The host name of the node that is running on a folder; null if none is.</summary>
    public static string? RunningIn(string folder)
    {
        var path = Path.Join(folder, FileName);
        using var free = File.Exists(path) ? FileLock.TryAcquire(Path.Join(folder, LockName)) : null;
        return File.Exists(path) && free is null
            ? StateFiles.Load(path, NodeState.CurrentFormat, StateJson.Default.NodeState).HostName
            : null;
    }

    public void Save(NodeState state)
    {
        if (_path is not null)
        {
            StateFiles.Save(_path, state, StateJson.Default.NodeState);
        }

        State = state;
    }

    public void Dispose() => _lock?.Dispose();
}
