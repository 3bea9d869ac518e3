using Kiln.Bluetooth;
using Kiln.Core;
using Kiln.Matter.Btp;
using Kiln.Matter.Commissioning;
using Kiln.Matter.Discovery;
using Kiln.Matter.Messages;
using Kiln.Matter.Runtime;
using Kiln.Matter.Security;
using Microsoft.Extensions.Logging;

namespace Kiln.Matter.Controller;

/// <summary>A device that has taken the passcode.</summary>
/// <param name="Node">Null if it was reached over Bluetooth.</param>
internal sealed record FoundDevice(SecureSession Pase, DiscoveredNode? Node);

/// <summary>
/// Looks for the device of a pairing code on the network and over Bluetooth at once. One in sixteen devices shares a
/// manual code's discriminator, so each that does is tried. Disposing it ends the Bluetooth link.
/// </summary>
internal sealed class DeviceSearch : IAsyncDisposable
{
    private const int MaxLinkTries = 3;

    private static readonly TimeSpan BluetoothSearchTime = TimeSpan.FromSeconds(20);

    private readonly MatterController _controller;
    private readonly SetupCode _code;
    private readonly BluetoothSearch? _bluetooth;
    private readonly bool _needsBluetooth;
    private readonly Signal _news;
    private readonly HashSet<string> _tried = [];
    private BtpCentral? _link;
    private KilnException? _failure;

    /// <param name="bluetooth">Is taken over. Null to look on the network only.</param>
    /// <param name="needsBluetooth">Whether an adapter that does not work ends the search.</param>
    public DeviceSearch(MatterController controller, SetupCode code, BluetoothSearch? bluetooth, bool needsBluetooth)
    {
        (_controller, _code, _bluetooth, _needsBluetooth) = (controller, code, bluetooth, needsBluetooth);
        _news = new(Loop);
        _bluetooth?.Changed += _news.Set;
    }

    private EventLoop Loop => _controller.Host.Loop;

    // After a failure, the others have had time to answer already.
    private TimeSpan Patience =>
        (_bluetooth is { Problem: null }, _failure) switch
        {
            (true, null) => BluetoothSearchTime,
            (false, null) => Connector.SearchTime,
            (true, _) => TimeSpan.FromSeconds(5),
            (false, _) => TimeSpan.FromSeconds(2),
        };

    public async Task<FoundDevice> FindAsync(CancellationToken cancellation)
    {
        using var heartbeat = new Heartbeat(Loop, () => $"trying to reach the device with {_code}");
        using var network = ServiceSearch.Browse(
            _controller.Host.Mdns,
            ServiceInstance.CommissionableService,
            _code.Subtype
        );
        network.Changed += _news.Set;
        var since = Loop.Now;
        while (true)
        {
            _bluetooth?.Listen();
            if (_needsBluetooth && _bluetooth?.Problem is { } problem)
            {
                throw problem;
            }

            if (NextTry(network, cancellation) is { } attempt)
            {
                if (await SurvivingAsync(attempt) is { } found)
                {
                    return found;
                }

                since = Loop.Now;
            }
            else if (since + Patience - Loop.Now is { Ticks: > 0 } left)
            {
                await _news.WaitAsync(left, cancellation);
            }
            else
            {
                throw _failure ?? NotFound();
            }
        }
    }

    public async ValueTask DisposeAsync()
    {
        await HangUpAsync();
        _news.Dispose();
        if (_bluetooth is not null)
        {
            await _bluetooth.DisposeAsync();
        }
    }

    private bool Fits(DiscoveredNode node) =>
        node.IsPairable && _code.Names(node.Discriminator) && !_tried.Contains(node.Instance);

    private bool Fits(BluetoothNode node) =>
        _code.Names(node.Says.Discriminator) && !_tried.Contains(node.Heard.Address);

    private Task<FoundDevice?>? NextTry(ServiceSearch network, CancellationToken cancellation) =>
        network.Found.Any(Fits) ? OverNetworkAsync(network, cancellation)
        : _bluetooth?.Found.FirstOrDefault(Fits) is { } heard ? OverBluetoothAsync(_bluetooth, heard, cancellation)
        : null;

    private async Task<FoundDevice?> SurvivingAsync(Task<FoundDevice?> attempt)
    {
        try
        {
            return await attempt;
        }
        catch (WrongPasscodeException error)
        {
            _failure ??= new KilnException(
                $"The pairing code is wrong for the device with {_code}. A device that is shared from another app takes the code that this app shows, not the one on its label.",
                error
            );
        }
        catch (KilnException error) when (error is NodeUnreachableException or BluetoothException)
        {
            _failure = error;
        }

        await HangUpAsync();
        return null;
    }

    private async Task<FoundDevice?> OverNetworkAsync(ServiceSearch network, CancellationToken cancellation)
    {
        if (await _controller.Connector.SettledAsync(network, Fits, cancellation) is not { } node)
        {
            return null;
        }

        _tried.Add(node.Instance);
        var pase = await _controller.Connector.PairAsync(node, _code.Passcode, cancellation);
        await (_bluetooth?.StopAsync() ?? Task.CompletedTask);
        return new(pase, node);
    }

    private async Task<FoundDevice?> OverBluetoothAsync(
        BluetoothSearch bluetooth,
        BluetoothNode node,
        CancellationToken cancellation
    )
    {
        var address = node.Heard.Address;
        _tried.Add(address);
        Loop.Logger.LogInformation(
            "Connecting over Bluetooth to {Address}, with discriminator {Discriminator}.",
            address,
            node.Says.Discriminator
        );
        for (var tries = 1; ; tries++)
        {
            try
            {
                _link = await BtpCentral.OpenAsync(
                    Loop,
                    await bluetooth.ConnectAsync(node, cancellation),
                    cancellation
                );
                return new(await _controller.Connector.PairAsync(_link.Session, _code.Passcode, cancellation), null);
            }
            catch (KilnException error) when (error is BtpException or ExchangeException)
            {
                if (tries == MaxLinkTries)
                {
                    throw new NodeUnreachableException(
                        Unreachable.Silent,
                        $"The device at {address} advertises over Bluetooth, but {tries} tries to talk to it failed: {error.Message}. Move it closer, or restart it.",
                        error
                    );
                }

                Loop.Logger.LogInformation("Trying again: {Reason}.", error.Message);
            }

            await HangUpAsync();
            // The device needs a moment to advertise again.
            await Loop.DelayAsync(TimeSpan.FromSeconds(1), cancellation);
        }
    }

    private async Task HangUpAsync()
    {
        if (_link is { } link)
        {
            _link = null;
            await link.DisposeAsync();
        }
    }

    private NodeUnreachableException NotFound()
    {
        const string Shared = "If it is in another app, open its pairing window there.";
        var others = _bluetooth?.Found.Select(node => node.Says.Discriminator).Distinct().Order().Take(10).ToList();
        var paired =
            _controller.Devices.Count == 0
                ? ""
                : " If Kiln has paired it already, 'kiln device list' shows its node id, which stands for it from then on.";
        var rest = _bluetooth switch
        {
            null => $". Check that it is switched on. {Shared}",
            { Problem: { } problem } =>
                $". Check that it is switched on. {Shared} A new Thread or Wi-Fi device needs Bluetooth, which Kiln could not use: {problem.Message}",
            _ => ", or advertises over Bluetooth. Check that it is switched on and near. "
                + "Nordic's lock advertises only after a button press, and other examples stop after 15 to 60 minutes: "
                + "press Button 4 (Button 3 of an nRF54L15 DK, Button 2 of an nRF7002 DK). "
                + Shared
                + (
                    others is [_, ..]
                        ? $" Other devices do advertise, with discriminator {string.Join(", ", others)}."
                        : ""
                ),
        };
        return new(
            Unreachable.NotFound,
            $"No device with {_code} is waiting to be paired on this network{rest}{paired}"
        );
    }
}
