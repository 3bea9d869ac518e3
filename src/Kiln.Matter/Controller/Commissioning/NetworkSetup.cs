using Kiln.Core;
using Kiln.Matter.Messages;
using Kiln.Matter.Networks;
using Kiln.Matter.Requests;
using Kiln.Matter.Tlv;
using Microsoft.Extensions.Logging;

namespace Kiln.Matter.Controller;

/// <summary>Puts a device that was found over Bluetooth on a network.</summary>
internal sealed class NetworkSetup(DeviceInterface way, NetworkCredentials network, bool keepsBluetooth)
{
    // Devices understate it, so matter.js allows this much too.
    private static readonly TimeSpan LeastConnectTime = TimeSpan.FromSeconds(60);

    public NetworkCredentials Network => network;

    /// <summary>Null where the device needs no network from Kiln.</summary>
    /// <exception cref="InputException">It needs one, and none or several of these fit.</exception>
    public static NetworkSetup? For(DeviceProfile profile, IReadOnlyList<NetworkCredentials> networks)
    {
        var radios = profile.Interfaces.Where(way => way.Kind is not null).ToList();
        var isConnected = radios.Exists(radio => radio.IsConnected);
        // To move a device that another app has would take it away from that app.
        if (isConnected && profile.HasAdministrator)
        {
            return null;
        }

        foreach (var radio in radios)
        {
            var fitting = networks.Where(network => network.Kind == radio.Kind).ToList();
            if (fitting is [var only])
            {
                return new(radio, only, profile.KeepsBluetooth);
            }

            if (fitting is not [])
            {
                throw new InputException(
                    $"The device could join {string.Join(" or ", fitting.Select(network => $"the {network}"))}. Name one with --network; 'kiln network list' shows their names."
                );
            }
        }

        var hasAnotherWay = isConnected || radios is [] || radios.Count < profile.Interfaces.Count;
        return hasAnotherWay ? null : throw Lacking(radios);
    }

    /// <summary>Returns whether the device has said that it joined. If not, only the network can tell.</summary>
    public async Task<bool> JoinAsync(PairingSession session)
    {
        var connectTime = way.ConnectTime > LeastConnectTime ? way.ConnectTime : LeastConnectTime;
        // Bluetooth may be gone from here on, and with it the chance to renew.
        await session.KeepAsync(connectTime + NetworkArrival.SearchTime + PairingSession.ThinkingTime);
        await AddAsync(session);
        session.Loop.Logger.LogInformation("The device is joining the {Network}.", network);
        try
        {
            Require(await session.AskAsync(NetworkCommissioning.ConnectNetwork(way.Endpoint, network.Id), connectTime));
            // A device with one radio for both answers before it tries.
            return keepsBluetooth;
        }
        catch (ExchangeException error) when (error.Report is null && !session.Pase.IsRetired)
        {
            // The link is alive. The Matter SDK's Thread end devices never answer if they cannot attach.
            throw new KilnException(
                network.Kind == NetworkKind.Thread
                    ? $"the device did not attach in {connectTime.TotalSeconds} s. Check that a router of the network is on and in range, and that the dataset is current"
                    : $"the device did not connect in {connectTime.TotalSeconds} s. Check the name, the password and the range",
                error
            );
        }
        catch (ExchangeException error) when (error.Report is null)
        {
            session.Loop.Logger.LogDebug("The device did not say whether it joined: {Reason}", error.Message);
            return false;
        }
    }

    private static InputException Lacking(List<DeviceInterface> radios)
    {
        var needs = radios
            .Select(radio => radio.Kind)
            .Distinct()
            .Select(kind =>
                kind == NetworkKind.Thread
                    ? $"a Thread network. Pass its dataset with --thread-dataset: {ThreadDataset.HowToGet}"
                    : "a Wi-Fi network. Pass its name with --wifi-ssid."
            );
        return new(
            $"The device needs {string.Join(" Or it takes ", needs)} 'kiln network add' keeps a network for every new device."
        );
    }

    private async Task AddAsync(PairingSession session)
    {
        var answer = await session.AskAsync(network.AddTo(way.Endpoint));
        // Most devices have room for one network. The fail-safe brings the old one back if the pairing fails.
        if ((NetworkingStatus)answer[0].AsByte() == NetworkingStatus.BoundsExceeded && way.Known is [.., var last])
        {
            Require(await session.AskAsync(NetworkCommissioning.RemoveNetwork(way.Endpoint, last)));
            answer = await session.AskAsync(network.AddTo(way.Endpoint));
        }

        Require(answer);
    }

    // The device's debug text is never shown: it may quote the credentials.
    private void Require(TlvElement answer)
    {
        var isThread = network.Kind == NetworkKind.Thread;
        var fault = (NetworkingStatus)answer[0].AsByte() switch
        {
            NetworkingStatus.Success => null,
            NetworkingStatus.AuthFailure when isThread =>
                "the network refused the device's key. Check that the dataset is the border router's current one",
            NetworkingStatus.AuthFailure => "the network refused the password. Check it, and try again",
            NetworkingStatus.NetworkNotFound when isThread =>
                "the device found no such network. Check that a router of it is on and in range, and that the dataset is current",
            NetworkingStatus.NetworkNotFound =>
                "the device found no such network. Check the name and the range, and that the network has 2.4 GHz, the only band of most devices",
            NetworkingStatus.UnsupportedSecurity =>
                "the device lacks the network's kind of security. WPA2-Personal suits every device",
            NetworkingStatus.RegulatoryError =>
                "the device may not use the network's channel where it thinks it is. Pass --country",
            NetworkingStatus.IPv6Failed or NetworkingStatus.IPBindFailed =>
                "the device got no IPv6 address there. Check that the network allows IPv6",
            NetworkingStatus.OutOfRange =>
                $"the device does not take this {(isThread ? "dataset" : "name or password")}",
            NetworkingStatus.BoundsExceeded =>
                "the device has no room for another network. Reset it to its factory state",
            var status =>
                $"the device could not connect, and says only {status}. Check the {(isThread ? "dataset" : "name, the password")} and the range",
        };
        if (fault is not null)
        {
            throw new KilnException(fault);
        }
    }
}
