using System.CommandLine;
using System.Text.Json.Nodes;
using Kiln.Bluetooth;
using Kiln.Cli.Serving;
using Kiln.Cli.Shell;
using Kiln.Matter.Controller;
using Kiln.Matter.Discovery;

namespace Kiln.Cli.Devices;

internal static class DiscoverCommand
{
    public static Command Create()
    {
        var command = new Command(
            "discover",
            "List the Matter nodes on the network, and those that advertise over Bluetooth."
        );
        var seconds = command.Number<ushort>("--timeout", "How many seconds to listen. Default: 3.");
        var adapter = new AdapterOption();
        command.Add(adapter);
        return command.WithController(
            async (parsed, controller, cancellation) =>
            {
                var (duration, named) = (TimeSpan.FromSeconds(parsed.GetValue(seconds) ?? 3), parsed.GetValue(adapter));
                var listening = controller.ListenAsync(new() { Adapter = named }, duration, cancellation);
                var nodes = await controller.DiscoverAsync(duration, cancellation);
                var (heard, problem) = await listening;
                if (problem is not null && named is not null)
                {
                    throw problem;
                }

                if (problem is not (null or BluetoothUnavailableException))
                {
                    Terminal.Warn(problem.Message);
                }

                var own = controller.FabricId;
                IEnumerable<string[]> rows =
                    nodes.Count + heard.Count == 0
                        ?
                        [
                            ["No Matter node answered."],
                        ]
                        :
                        [
                            ["STATE", "NAME", "PRODUCT", "ADDRESS"],
                            .. heard.Select(Row),
                            .. nodes.Select(node => Row(node, own)),
                        ];
                parsed.Result(
                    new JsonObject
                    {
                        ["nodes"] = Json.ArrayOf(nodes, node => ToJson(node, own)),
                        ["bluetooth"] = problem is null ? Json.ArrayOf(heard, ToJson) : null,
                    },
                    () => Terminal.Table(rows)
                );
            }
        );
    }

    private static string[] Row(DiscoveredNode node, ulong? ownFabric)
    {
        var state = node.Peer switch
        {
            null => node.IsPairable ? $"pairable, discriminator {node.Discriminator}" : "not pairable now",
            { } peer when peer.Fabric == ownFabric => $"node {peer.Node} of Kiln's fabric",
            { } peer => $"node {peer.Node} of fabric {peer.Fabric:X16}",
        };
        return [state, node.DeviceName ?? "", Product(node.VendorId, node.ProductId), $"{node.Addresses[0]}"];
    }

    private static string[] Row(BluetoothNode node) =>
        [
            $"pairable, discriminator {node.Says.Discriminator}",
            node.Heard.Name ?? "",
            Product(node.Says.VendorId, node.Says.ProductId),
            $"Bluetooth {node.Heard.Address}{(node.Heard.Rssi is { } rssi ? $", {rssi} dBm" : "")}",
        ];

    private static string Product(ushort? vendor, ushort? product) =>
        vendor is null ? "" : $"0x{vendor:X4}/0x{product:X4}";

    private static JsonObject ToJson(DiscoveredNode node, ulong? ownFabric) =>
        (node.Peer is { } peer ? ProviderJson.Peer(peer) : [])
            .With("instance", node.Instance)
            .With("pairable", node.IsPairable)
            .With("discriminator", node.Discriminator)
            .With("vendorId", node.VendorId)
            .With("productId", node.ProductId)
            .With("name", node.DeviceName)
            .With("addresses", Json.Texts(node.Addresses.Select(address => $"{address}")))
            .With("paired", ownFabric is not null && node.Peer?.Fabric == ownFabric);

    private static JsonObject ToJson(BluetoothNode node) =>
        new()
        {
            ["address"] = node.Heard.Address,
            ["name"] = node.Heard.Name,
            ["rssi"] = node.Heard.Rssi,
            ["discriminator"] = node.Says.Discriminator,
            ["vendorId"] = node.Says.VendorId,
            ["productId"] = node.Says.ProductId,
        };
}
