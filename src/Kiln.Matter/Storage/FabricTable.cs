using Kiln.Matter.Interaction;
using Kiln.Matter.Security;

namespace Kiln.Matter.Storage;

/// <summary>
/// The fabrics that a node is on. One of them may be on trial under the fail-safe: it works like the others, but the
/// disk holds what a roll-back would leave, so a crash is a roll-back too.
/// </summary>
internal sealed class FabricTable(NodeStore store)
{
    public const int Capacity = 16;

    private const byte MaxIndex = 254;

    private Trial? _trial;

    public event Action? Changed;

    /// <summary>An administrator removed a fabric.</summary>
    public event Action<byte>? Removed;

    /// <summary>A fabric is gone, or has other credentials, so that its sessions are void.</summary>
    public event Action<byte>? Invalidated;

    /// <summary>What a new fabric's access list has besides its administrator.</summary>
    public IReadOnlyList<AccessEntry> InitialGrants { get; set; } = [];

    public IReadOnlyList<Fabric> All { get; private set; } = store.State.Fabrics;

    /// <summary>The fabrics that are not waiting for their commissioning to complete.</summary>
    public IReadOnlyList<Fabric> Committed => store.State.Fabrics;

    public Fabric? Find(byte index) => All.FirstOrDefault(fabric => fabric.Index == index);

    /// <summary>The fabric that a request is made on.</summary>
    public Fabric Of(Subject subject) =>
        Find(subject.FabricIndex) ?? throw new StatusException(StatusCode.UnsupportedAccess);

    /// <summary>Null unless the subject is a node of one of these fabrics.</summary>
    public PeerId? PeerOf(Subject subject) =>
        subject.AuthMode == AuthMode.Case && Find(subject.FabricIndex) is { } fabric
            ? new PeerId(fabric.Credentials.CompressedId, subject.NodeId)
            : null;

    /// <summary>Indexes go round, so that a removed fabric's is not soon seen again.</summary>
    public byte NextIndex() =>
        Enumerable
            .Range(store.State.LastFabricIndex, MaxIndex)
            .Select(count => (byte)((count % MaxIndex) + 1))
            .First(index => Find(index) is null);

    public void AddOnTrial(Fabric fabric) => Apply([.. All, fabric], new Trial(fabric.Index, null), fabric.Index);

    public void ReplaceCredentialsOnTrial(Fabric fabric, FabricCredentials credentials)
    {
        Apply(Replacing(fabric with { Credentials = credentials }), new Trial(fabric.Index, fabric.Credentials));
        Invalidated?.Invoke(fabric.Index);
    }

    public void Update(Fabric fabric) => Apply(Replacing(fabric), _trial);

    public void Commit() => Apply(All, null);

    public void RollBack()
    {
        if (_trial is { } trial)
        {
            (All, _trial) = (store.State.Fabrics, null);
            Changed?.Invoke();
            Invalidated?.Invoke(trial.Index);
        }
    }

    public void Remove(byte index)
    {
        Apply([.. All.Where(fabric => fabric.Index != index)], _trial?.Index == index ? null : _trial);
        Invalidated?.Invoke(index);
        Removed?.Invoke(index);
    }

    private Fabric[] Replacing(Fabric changed) =>
        [.. All.Select(fabric => fabric.Index == changed.Index ? changed : fabric)];

    private void Apply(IReadOnlyList<Fabric> fabrics, Trial? trial, byte? lastIndex = null)
    {
        Fabric? RolledBack(Fabric fabric) =>
            fabric.Index != trial?.Index ? fabric
            : trial.Previous is null ? null
            : fabric with { Credentials = trial.Previous };

        store.Save(
            store.State with
            {
                Fabrics = [.. fabrics.Select(RolledBack).OfType<Fabric>()],
                LastFabricIndex = lastIndex ?? store.State.LastFabricIndex,
            }
        );
        (All, _trial) = (fabrics, trial);
        Changed?.Invoke();
    }

    /// <param name="Previous">Null for a new fabric.</param>
    private sealed record Trial(byte Index, FabricCredentials? Previous);
}
