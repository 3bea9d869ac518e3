using System.Globalization;
using Kiln.Core;
using Kiln.Matter.Bdx;
using Kiln.Matter.Interaction;
using Kiln.Matter.Messages;
using Kiln.Matter.Runtime;
using Kiln.Matter.Security;
using Kiln.Matter.Storage;
using Kiln.Matter.Tlv;

namespace Kiln.Matter.Updates;

/// <summary>A device's side of an update, with the Matter SDK's delays and its limit on retries.</summary>
internal sealed class OtaRequestor : IDisposable
{
    private const string PendingName = "pendingUpdate";
    private const int MaxBusyReplies = 3;

    private static readonly TimeSpan DelayFloor = TimeSpan.FromSeconds(120);
    private static readonly TimeSpan QueryPeriod = TimeSpan.FromHours(24);

    private readonly ServerNode _node;
    private readonly NodeStore _store;
    private readonly Connector _connector;
    private readonly ProductInfo _product;
    private readonly IUpdateTarget _target;
    private readonly LoopTimer _periodic;
    private readonly CancellationTokenSource _stop = new();

    public OtaRequestor(
        ServerNode node,
        NodeStore store,
        Connector connector,
        ProductInfo product,
        IUpdateTarget target
    )
    {
        (_node, _store, _connector, _product, _target) = (node, store, connector, product, target);
        Cluster = new OtaRequestorCluster(node.Fabrics);
        Cluster.Announced += provider => Loop.Post(() => Begin(provider));
        _periodic = new LoopTimer(Loop, () => Begin(Cluster.DefaultProviders.FirstOrDefault()));
        _periodic.Start(QueryPeriod);
    }

    /// <summary>An attempt ended without an update, for this reason.</summary>
    public event Action<string>? GaveUp;

    public OtaRequestorCluster Cluster { get; }

    private EventLoop Loop => _node.Messenger.Loop;

    /// <summary>For a device that has confirmed its image: tells the provider, if this is the version that it sent.</summary>
    public void ReportApplied()
    {
        if (_store.State.Values.GetValueOrDefault(PendingName) is not [_, ..] stored)
        {
            return;
        }

        SavePending([]);
        if (TlvElement.Parse(stored) is var pending && pending[4].AsUInt32() == _product.SoftwareVersion)
        {
            Cluster.RecordApplied(_product.SoftwareVersion, _product.ProductId);
            var provider = new ProviderAddress(pending[0].AsByte(), pending[1].AsUInt64(), pending[2].AsUInt16());
            _ = AttemptAsync(provider, session =>
                session.InvokeAsync(Command(provider, 4), fields =>
                    fields.Bytes(0, pending[3].AsBytes()).UInt(1, _product.SoftwareVersion)
                )
            );
        }
    }

    public void Dispose()
    {
        _periodic.Dispose();
        _stop.Cancel();
    }

    private static CommandPath Command(ProviderAddress provider, uint id) =>
        new(provider.Endpoint, ClusterIds.OtaProvider, id);

    private static string DesignatorOf(string uri, ProviderAddress provider) =>
        uri.Split('/', 4) is ["bdx:", "", { Length: 16 } node, { Length: > 0 } designator]
        && ulong.TryParse(node, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out var id)
        && id == provider.NodeId
            ? designator
            : throw new KilnException("the image's address is not a BDX address of the provider");

    private void Begin(ProviderAddress? provider)
    {
        _periodic.Start(QueryPeriod);
        if (provider is not null && Cluster.State == UpdateState.Idle && !_stop.IsCancellationRequested)
        {
            Cluster.Enter(UpdateState.Querying);
            _ = AttemptAsync(provider, session => UpdateAsync(session, provider), endsIdle: true);
        }
    }

    private async Task AttemptAsync(ProviderAddress provider, Func<SecureSession, Task> work, bool endsIdle = false)
    {
        SecureSession? session = null;
        try
        {
            var fabric = _node.Fabrics.Find(provider.FabricIndex)
                ?? throw new KilnException("the provider's fabric is gone");
            await work(session = await _connector.ConnectAsync(fabric, provider.NodeId, _stop.Token));
        }
        catch (KilnException error) when (!_stop.IsCancellationRequested)
        {
            if (endsIdle)
            {
                Cluster.Enter(UpdateState.Idle, failed: true);
            }

            GaveUp?.Invoke(error.Message);
        }
        catch (Exception error)
        {
            // A device that has lost its power has nothing more to report.
            if (!_stop.IsCancellationRequested)
            {
                Loop.ReportBug(error);
            }
        }
        finally
        {
            session?.Close();
        }
    }

    private async Task UpdateAsync(SecureSession session, ProviderAddress provider)
    {
        var offer = await QueryAsync(session, provider);
        var (version, token) = (offer[3].AsUInt32(), offer[5].AsBytes(8, 32));
        if (version <= _product.SoftwareVersion || offer[4].AsString(1, 64).Length == 0)
        {
            throw new KilnException("the offered version is not newer");
        }

        await DelayAsync(offer.Find(1), floored: false);
        await DownloadAsync(session, DesignatorOf(offer[2].AsString(), provider), version);
        await AskToApplyAsync(session, provider, token, version);
        SavePending(
            TlvWriter.Encode(fields =>
                fields
                    .UInt(0, provider.FabricIndex)
                    .UInt(1, provider.NodeId)
                    .UInt(2, provider.Endpoint)
                    .Bytes(3, token)
                    .UInt(4, version)
            )
        );
        _target.Apply();
    }

    private async Task<TlvElement> QueryAsync(SecureSession session, ProviderAddress provider)
    {
        const byte Available = 0,
            Busy = 1;
        for (var busyReplies = 0; ; busyReplies++)
        {
            var reply = await session.InvokeAsync(Command(provider, 0), fields =>
                fields
                    .UInt(0, _product.VendorId)
                    .UInt(1, _product.ProductId)
                    .UInt(2, _product.SoftwareVersion)
                    .StartArray(3)
                    .UInt(default, 0)
                    .End()
            );
            var status = reply[0].AsByte();
            if (status != Busy || busyReplies == MaxBusyReplies)
            {
                return status == Available
                    ? reply
                    : throw new KilnException(
                        status == Busy ? "the provider stayed busy" : "the provider has no update"
                    );
            }

            Cluster.Enter(UpdateState.DelayedOnQuery);
            await DelayAsync(reply.Find(1), floored: true);
            Cluster.Enter(UpdateState.Querying);
        }
    }

    private async Task DownloadAsync(SecureSession session, string designator, uint version)
    {
        var received = 0UL;
        Cluster.Enter(UpdateState.Downloading, version);
        _target.BeginDownload();
        try
        {
            await BlockReceiver.DownloadAsync(session, designator, (block, length) =>
            {
                _target.Write(block);
                received += (ulong)block.Length;
                Cluster.SetProgress(length > 0 ? (byte)Math.Min(100, 100 * received / length.Value) : null);
            });
        }
        catch (KilnException)
        {
            Cluster.RecordDownloadError(version, received);
            throw;
        }
    }

    private async Task AskToApplyAsync(SecureSession session, ProviderAddress provider, byte[] token, uint version)
    {
        const byte Proceed = 0,
            AwaitNextAction = 1;
        while (true)
        {
            Cluster.Enter(UpdateState.Applying, version);
            var reply = await session.InvokeAsync(Command(provider, 2), fields =>
                fields.Bytes(0, token).UInt(1, version)
            );
            var action = reply[0].AsByte() is var given and (Proceed or AwaitNextAction)
                ? given
                : throw new KilnException("the provider withdrew the update");
            if (action == AwaitNextAction || reply[1].AsUInt32() > 0)
            {
                Cluster.Enter(UpdateState.DelayedOnApply, version);
                await DelayAsync(reply[1], floored: action == AwaitNextAction);
            }

            if (action == Proceed)
            {
                return;
            }
        }
    }

    private Task DelayAsync(TlvElement? seconds, bool floored) =>
        Loop.DelayAsync(
            TimeSpan.FromSeconds(
                Math.Clamp(seconds?.AsUInt32() ?? 0, floored ? DelayFloor.TotalSeconds : 0, QueryPeriod.TotalSeconds)
            ),
            _stop.Token
        );

    private void SavePending(byte[] pending) =>
        _store.Save(
            _store.State with
            {
                Values = new Dictionary<string, byte[]>(_store.State.Values) { [PendingName] = pending },
            }
        );
}
