using Kiln.Matter.Clusters;
using Kiln.Matter.Interaction;
using Kiln.Matter.Storage;

namespace Kiln.Matter.Updates;

internal sealed record ProviderAddress(byte FabricIndex, ulong NodeId, ushort Endpoint);

/// <summary>The wire side of OTA Software Update Requestor: its attributes, its events and the announcement.</summary>
internal sealed class OtaRequestorCluster : Cluster
{
    public const uint UpdateStateId = 2;

    public static readonly DeviceType DeviceType = new(0x12, 1);

    private const uint ProgressId = 3;
    private const uint StateTransitionEvent = 0,
        VersionAppliedEvent = 1,
        DownloadErrorEvent = 2;

    private readonly StoredList _providers;
    private byte? _progress;

    public OtaRequestorCluster(FabricTable fabrics)
        : base(ClusterIds.OtaRequestor, revision: 1)
    {
        const uint DefaultProviders = 0,
            UpdatePossible = 1;
        _providers = new StoredList(fabrics, "defaultOtaProviders", 1, entry =>
            entry[1].AsUInt64() != 0 && entry[2].AsUInt16() != ushort.MaxValue
        );
        Add(_providers.AsAttribute(DefaultProviders, Privilege.Administer));
        AddValue(UpdatePossible, writer => writer.Boolean(default, true));
        AddNumber(UpdateStateId, () => (byte)State);
        AddNumber(ProgressId, () => _progress);
        Add(
            new CommandDefinition(0, null, Privilege.Administer, call =>
                Announced?.Invoke(new(call.Subject.FabricIndex, call.Fields[0].AsUInt64(), call.Fields[4].AsUInt16()))
            )
            {
                IsFabricScoped = true,
            }
        );
        Array.ForEach([StateTransitionEvent, VersionAppliedEvent, DownloadErrorEvent], id =>
            Events.Add(id, Privilege.View)
        );
    }

    public event Action<ProviderAddress>? Announced;

    public UpdateState State { get; private set; } = UpdateState.Idle;

    public IEnumerable<ProviderAddress> DefaultProviders =>
        _providers.Entries.Select(item => new ProviderAddress(
            item.Fabric.Index,
            item.Entry[1].AsUInt64(),
            item.Entry[2].AsUInt16()
        ));

    public void Enter(UpdateState state, uint? targetVersion = null, bool failed = false)
    {
        const byte Success = 1,
            Failure = 2;
        var previous = State;
        (State, _progress) = (state, null);
        MarkChanged(UpdateStateId, ProgressId);
        Raise(StateTransitionEvent, EventPriority.Info, fields =>
            fields
                .UInt(0, (byte)previous)
                .UInt(1, (byte)state)
                .UInt(2, failed ? Failure : Success)
                .NullableUInt(3, targetVersion)
        );
    }

    public void SetProgress(byte? percent)
    {
        if (percent != _progress)
        {
            _progress = percent;
            MarkChanged(ProgressId);
        }
    }

    public void RecordDownloadError(uint version, ulong bytes) =>
        Raise(DownloadErrorEvent, EventPriority.Info, fields =>
            fields.UInt(0, version).UInt(1, bytes).NullableUInt(2, _progress).Null(3)
        );

    public void RecordApplied(uint version, ushort productId) =>
        Raise(VersionAppliedEvent, EventPriority.Critical, fields => fields.UInt(0, version).UInt(1, productId));
}
