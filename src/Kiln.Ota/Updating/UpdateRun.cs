using Kiln.Core;
using Kiln.Matter;
using Kiln.Matter.Controller;
using Microsoft.Extensions.Logging;

namespace Kiln.Ota;

/// <summary>Carries out an <see cref="UpdateOrder"/>: <see cref="PairAsync"/>, then <see cref="UpdateAsync"/>.</summary>
internal sealed class UpdateRun
{
    private readonly MatterController _controller;
    private readonly Ledger _ledger;
    private readonly ImageLibrary _images;
    private readonly UpdateOrder _order;
    private readonly List<ulong> _nodes;
    private readonly long _started;
    private ulong? _paired;

    /// <exception cref="InputException">There is no image, or no device.</exception>
    public UpdateRun(MatterController controller, Ledger ledger, ImageLibrary images, UpdateOrder order)
    {
        (_controller, _ledger, _images, _order, _started) = (
            controller,
            ledger,
            images,
            order,
            ledger.Time.GetTimestamp()
        );
        _nodes = order.IsForAll
            ? [.. controller.Devices.Select(device => device.NodeId)]
            : [.. order.Nodes.Select(node => controller.Device(node).NodeId)];
        if (images.Current.All.Count == 0)
        {
            throw new InputException("There is no image to update with. Name an .ota file or a release.");
        }

        if (_nodes is [] && order.Code is null)
        {
            throw new InputException(
                $"Name the device with --code, or paired ones with --node or --all.{(controller.Devices.Count == 0 ? " None is paired yet." : "")}"
            );
        }
    }

    private TimeSpan? TimeLeft =>
        _order.Timeout - _ledger.Time.GetElapsedTime(_started) is { } left
            ? TimeSpan.FromSeconds(Math.Max(1, Math.Ceiling(left.TotalSeconds)))
            : null;

    /// <summary>Null if the order has no code.</summary>
    public async Task<Pairing?> PairAsync(CancellationToken cancellation)
    {
        if (_order.Code is not { } code)
        {
            return null;
        }

        using var deadline = new CancellationTokenSource(_order.Timeout ?? Timeout.InfiniteTimeSpan, _ledger.Time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(deadline.Token, cancellation);
        try
        {
            var pairing = await _controller.CommissionAsync(code, _order.Commissioning, either.Token);
            _paired = pairing.Device.NodeId;
            _nodes.Add(pairing.Device.NodeId);
            return pairing;
        }
        catch (OperationCanceledException error) when (!cancellation.IsCancellationRequested)
        {
            throw new KilnException(
                $"Time ran out after {_order.Timeout?.TotalSeconds:0} s while pairing. Check that the device is switched on, and that its pairing window is open.",
                error
            );
        }
    }

    /// <summary>Updates all devices at once, and throws unless they are on the new version.</summary>
    public async Task UpdateAsync(IProgress<NodeEvent> events, CancellationToken cancellation)
    {
        try
        {
            await UpdateAllAsync(events, cancellation);
        }
        catch (Exception error) when (_paired is { } node && error is KilnException or OperationCanceledException)
        {
            _controller.Host.Loop.Logger.LogInformation(
                "The device stays paired, so its code no longer finds it. To try again, pass --node {Node} in place of --code.",
                node
            );
            throw;
        }
    }

    /// <summary>In place of <see cref="UpdateAsync"/>: stores a roll-out to the devices, for the caller to run.</summary>
    public Rollout BeginRollout(RolloutPlan plan, IProgress<NodeEvent> events)
    {
        new RolloutBook(_ledger).Begin(plan, _images.Current, _nodes);
        return new(_controller, _ledger, _order.Provider, events);
    }

    private async Task UpdateAllAsync(IProgress<NodeEvent> events, CancellationToken cancellation)
    {
        await using var updater = new Updater(_controller, _ledger, _images, _order.Provider, events);
        var results = await Task.WhenAll(
            _nodes.Distinct().Select(node => updater.UpdateAsync(node, TimeLeft, cancellation))
        );
        var passesOver = _order.IsForAll && results.Any(result => result.IsSuccess);
        var failed = results.Where(result => passesOver ? result.IsFailure : !result.IsSuccess).ToList();
        if (failed is not [])
        {
            throw new KilnException(
                results.Length == 1
                    ? failed[0].Message
                    : $"{failed.Count} of {results.Length} devices were not updated: node {string.Join(", ", failed.Select(result => result.NodeId))}."
            );
        }
    }
}
