using Kiln.Core;
using Kiln.Matter.Commissioning;
using Kiln.Matter.Interaction;
using Kiln.Matter.Messages;
using Kiln.Matter.Requests;
using Kiln.Matter.Runtime;
using Kiln.Matter.Schema;
using Kiln.Matter.Security;
using Kiln.Matter.Tlv;

namespace Kiln.Matter.Controller;

/// <summary>A device answered a request with a status other than success.</summary>
public sealed class DeviceRefusedException(string message, Status status) : KilnException(message)
{
    public Status Status { get; } = status;
}

/// <summary>A paired device. It is connected to when needed, and again when it has restarted.</summary>
public sealed class RemoteDevice
{
    private readonly MatterController _controller;
    private Task<SecureSession>? _session;

    internal RemoteDevice(MatterController controller, ulong nodeId) => (_controller, NodeId) = (controller, nodeId);

    public ulong NodeId { get; }

    /// <summary>Everything that reads and subscriptions have found.</summary>
    public AttributeCache Cache { get; } = new();

    internal MatterController Controller => _controller;

    private EventLoop Loop => _controller.Host.Loop;

    /// <summary>Brings the cache up to date for these paths, and returns what it then holds under them.</summary>
    public async Task<IReadOnlyList<CachedAttribute>> ReadAsync(
        IReadOnlyList<AttributePath> paths,
        CancellationToken cancellation = default
    )
    {
        async Task<IReadOnlyList<CachedAttribute>> ReadOnceAsync(SecureSession session)
        {
            var query = Cache.WithKnownVersions(ReportQuery.For([.. paths]));
            Cache.Apply(query, await session.ReadAsync(query));
            return [.. Cache.Matching(paths)];
        }

        var hadSession = _session is not null;
        try
        {
            return await CallAsync("a read", ReadOnceAsync, cancellation);
        }
        catch (NodeUnreachableException error) when (hadSession && error.InnerException is ExchangeException)
        {
            // A device that has restarted ignores its old session. Unlike a command, a read is safe to repeat.
            return await CallAsync("a read", ReadOnceAsync, cancellation);
        }
    }

    /// <param name="dataVersion">The write fails if the cluster has changed since it had this version.</param>
    public Task WriteAsync(
        AttributePath path,
        TlvElement value,
        uint? dataVersion = null,
        CancellationToken cancellation = default
    ) =>
        CallAsync(
            "the write",
            session =>
                TimedIfNeededAsync(async timed =>
                {
                    await session.WriteAsync(path, value, dataVersion, timed);
                    return true;
                }),
            cancellation
        );

    /// <summary>Returns the response's fields. A command that must be timed is sent as such.</summary>
    public Task<TlvElement> InvokeAsync(
        CommandPath path,
        Action<TlvWriter>? fields = null,
        CancellationToken cancellation = default
    ) =>
        CallAsync(
            "the command",
            session => TimedIfNeededAsync(timed => session.InvokeAsync(path, fields, timed)),
            cancellation
        );

    /// <summary>Keeps the cache current until cancelled, subscribing again whenever the subscription is lost.</summary>
    /// <param name="maxInterval">How long the device may stay silent, and so how soon its loss is noticed.</param>
    /// <param name="connection">Hears null when the subscription stands, and the reason when it is lost.</param>
    public Task WatchAsync(
        IReadOnlyList<AttributePath> paths,
        TimeSpan maxInterval,
        IProgress<string?> connection,
        CancellationToken cancellation
    ) =>
        Loop.RunAsync<bool>(async () =>
        {
            for (var (failures, everStood) = (0, false); ; failures++)
            {
                var query = Cache.WithKnownVersions(ReportQuery.For([.. paths]));
                var stands = false;
                void OnReport(List<ReportChunk> report)
                {
                    if (!stands)
                    {
                        (stands, everStood, failures) = (true, true, 0);
                        connection.Report(null);
                    }

                    Cache.Apply(query, report);
                }

                try
                {
                    await CallAsync(
                        "the subscription",
                        session => SubscribeAsync(session, query, maxInterval, OnReport, cancellation),
                        cancellation
                    );
                }
                catch (KilnException error) when (everStood)
                {
                    if (stands)
                    {
                        connection.Report(error.Message);
                    }

                    await Loop.DelayAsync(TimeSpan.FromSeconds(Math.Min(failures, 30)), cancellation);
                }
            }
        });

    /// <summary>Opens the pairing window under a new passcode, for another administrator.</summary>
    public async Task<PairingCode> ShareAsync(TimeSpan duration, CancellationToken cancellation = default)
    {
        var known = _controller.Devices.First(device => device.NodeId == NodeId);
        var code = new PairingCode(
            known.VendorId,
            known.ProductId,
            PairingCode.RandomDiscriminator(),
            PairingCode.RandomPasscode()
        );
        var verifier = PasscodeVerifier.For(code.Passcode);
        try
        {
            await SendAsync(
                AdministratorCommissioning.OpenCommissioningWindow(duration, verifier, code.Discriminator),
                cancellation
            );
            return code;
        }
        catch (DeviceRefusedException error) when (error.Status.ClusterCode == AdministratorCommissioning.Busy)
        {
            throw new DeviceRefusedException(
                $"Node {NodeId} already has a pairing window open. Wait for it to close, or close it: kiln device invoke {NodeId} AdministratorCommissioning RevokeCommissioning",
                error.Status
            );
        }
    }

    /// <summary>Removes Kiln's fabric from the device, and the device from Kiln's list. Other fabrics stay.</summary>
    public async Task UnpairAsync(CancellationToken cancellation = default)
    {
        var index = (
            await ReadValueAsync(OperationalCredentials.CurrentFabricIndex, cancellation)
        ).Value!.Value.AsByte();
        try
        {
            var response = await SendAsync(OperationalCredentials.RemoveFabric(index), cancellation);
            if (response.Find(0)?.AsByte() is { } status and not 0)
            {
                throw new KilnException($"Node {NodeId} refused to remove the fabric: {(CertificateStatus)status}.");
            }
        }
        catch (NodeUnreachableException error) when (error.InnerException is ExchangeException)
        {
            // The specification lets a device drop the session before it answers. It was there a moment ago.
        }

        _controller.Forget(NodeId);
    }

    /// <summary>The one endpoint that has a cluster.</summary>
    public async Task<ushort> EndpointOfAsync(uint cluster, CancellationToken cancellation = default)
    {
        var name = ClusterSchema.Of(cluster).Name;
        return await ReadAsync([new(null, cluster, GlobalAttributes.ClusterRevision)], cancellation) switch
        {
            [var only] => only.Endpoint,
            [] => throw new KilnException($"Node {NodeId} has no {name} cluster."),
            var several => throw new InputException(
                $"Node {NodeId} has {name} on endpoints {string.Join(", ", several.Select(found => found.Endpoint))}. Choose one with --endpoint."
            ),
        };
    }

    internal Task<TlvElement> SendAsync(Request request, CancellationToken cancellation) =>
        InvokeAsync(request.Path, request.Fields, cancellation);

    /// <summary>Reads one attribute that must have a value.</summary>
    internal async Task<CachedAttribute> ReadValueAsync(AttributePath path, CancellationToken cancellation) =>
        (await ReadAsync([path], cancellation)) is var found && found is [{ Value: not null } attribute]
            ? attribute
            : throw new KilnException(
                $"Node {NodeId} did not give attribute {path.Attribute} of cluster 0x{path.Cluster:X2}: {(found is [var refused] ? refused.Status : "no answer")}."
            );

    /// <summary>Drops the session of a device that is known to be restarting, which saves waiting for it to fail.</summary>
    internal void Disconnect()
    {
        if (_session is { IsCompletedSuccessfully: true, Result: var session })
        {
            _session = null;
            session.Close();
        }
    }

    private static async Task<T> TimedIfNeededAsync<T>(Func<bool, Task<T>> request)
    {
        try
        {
            return await request(false);
        }
        catch (StatusException refusal) when (refusal.Status.Code == StatusCode.NeedsTimedInteraction)
        {
            return await request(true);
        }
    }

    private async Task<bool> SubscribeAsync(
        SecureSession session,
        ReportQuery query,
        TimeSpan maxInterval,
        Action<List<ReportChunk>> onReport,
        CancellationToken cancellation
    )
    {
        // Other subscriptions under our node id may be another Kiln process's.
        var seconds = (ushort)Math.Clamp(maxInterval.TotalSeconds, 1, ushort.MaxValue);
        await _controller.Subscriptions.RunAsync(
            session,
            query,
            (0, seconds),
            keepOthers: true,
            onReport,
            cancellation
        );
        return false;
    }

    private Task<T> CallAsync<T>(string what, Func<SecureSession, Task<T>> call, CancellationToken cancellation) =>
        Loop.RunAsync(async () =>
        {
            if (
                _session
                is null
                    or { IsFaulted: true }
                    or { IsCanceled: true }
                    or { IsCompletedSuccessfully: true, Result.IsRetired: true }
            )
            {
                _session = _controller.Connector.ConnectAsync(_controller.Fabric, NodeId, cancellation);
            }

            var session = await _session.WaitAsync(cancellation);
            try
            {
                return await call(session).WaitAsync(cancellation);
            }
            catch (ExchangeException error)
            {
                session.Abort();
                throw new NodeUnreachableException(
                    Unreachable.Silent,
                    $"Node {NodeId} went silent during {what}: {error.Message}.",
                    error
                );
            }
            catch (StatusException refusal)
            {
                throw new DeviceRefusedException($"Node {NodeId} refused {what}: {refusal.Status}.", refusal.Status);
            }
            catch (DamagedDataException error)
            {
                throw new KilnException(
                    $"Node {NodeId} answered {what} with a malformed message: {error.Message}",
                    error
                );
            }
        });
}
