using System.CommandLine;
using System.Text.Json.Nodes;
using Kiln.Cli.Serving;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Matter.Commissioning;
using Kiln.Matter.Controller;
using Kiln.Ota;

namespace Kiln.Cli.Devices;

internal static class DeviceCommand
{
    public static Command Create() =>
        new("device", "Pair with Matter devices, and read, command and bind them.")
        {
            DiscoverCommand.Create(),
            Pair(),
            List(),
            AttributeCommands.Read(),
            AttributeCommands.Write(),
            AttributeCommands.Invoke(),
            AttributeCommands.Watch(),
            BindingCommands.Bind(),
            BindingCommands.Group(),
            Share(),
            Unpair(),
            Timeline(),
        };

    public static JsonObject ToJson(PairedDevice device) =>
        new()
        {
            ["node"] = Json.Id(device.NodeId),
            ["vendorId"] = device.VendorId,
            ["productId"] = device.ProductId,
            ["vendorName"] = device.VendorName,
            ["productName"] = device.ProductName,
            ["pairedAt"] = device.PairedAt,
        };

    public static JsonObject ToJson(Pairing pairing) =>
        ToJson(pairing.Device).With("attestation", pairing.Trust is { } trust ? EnumNames.Of(trust) : null);

    private static Command Pair()
    {
        var command = new Command(
            "pair",
            "Pair a device, on the network or over Bluetooth. A new one is also put on a network."
        );
        var code = command.Positional<string>("CODE", "Its 11-digit pairing code, or the MT: text of its QR code.");
        var flags = new PairingFlags(command);
        return command.WithController(
            async (parsed, controller, cancellation) =>
            {
                var pairing = await controller.CommissionAsync(
                    SetupCode.Parse(parsed.GetValue(code)!),
                    await flags.ReadAsync(parsed, cancellation),
                    cancellation
                );
                PairingFlags.NoteTrust(pairing);
                parsed.Result(ToJson(pairing), () => Terminal.Line(pairing.Summary));
            }
        );
    }

    private static Command List()
    {
        var command = new Command("list", "List the paired devices.");
        command.SetAction(parsed =>
        {
            var devices = MatterController.DevicesIn(parsed.State());
            parsed.Result(new JsonObject { ["devices"] = Json.ArrayOf(devices, ToJson) }, () => Terminal.Table(
                    devices.Count == 0
                        ?
                        [
                            ["No device is paired. Pair one with 'kiln device pair CODE'."],
                        ]
                        : devices
                            .Select(device =>
                                new[]
                                {
                                    $"{device.NodeId}",
                                    device.VendorName,
                                    device.ProductName,
                                    $"0x{device.VendorId:X4}/0x{device.ProductId:X4}",
                                    $"{device.PairedAt:yyyy-MM-dd}",
                                }
                            )
                            .Prepend(["NODE", "VENDOR", "NAME", "PRODUCT", "PAIRED"])
                ));
        });
        return command;
    }

    private static Command Share()
    {
        var command = new Command("share", "Open a device's pairing window, so that another app can add it too.");
        var node = command.Node();
        var seconds = CommonOptions.Number<ushort>(
            "--timeout",
            "How many seconds it stays open. Default: 900.",
            180,
            900
        );
        command.Add(seconds);
        return command.WithController(
            async (parsed, controller, cancellation) =>
            {
                var code = await controller
                    .Device(parsed.GetValue(node))
                    .ShareAsync(TimeSpan.FromSeconds(parsed.GetValue(seconds) ?? 900), cancellation);
                parsed.Result(ProviderJson.Pairing(code), () =>
                    ProviderText.Codes(code).ToList().ForEach(Terminal.Line)
                );
            }
        );
    }

    private static Command Unpair()
    {
        var command = new Command("unpair", "Remove Kiln from a device. Its other apps keep it.");
        var node = command.Node();
        var forget = command.Switch(
            "--forget",
            "Only drop it from Kiln's list, for a device that is gone or was reset."
        );
        return command.WithController(
            async (parsed, controller, cancellation) =>
            {
                var device = controller.Device(parsed.GetValue(node));
                await (
                    parsed.GetValue(forget)
                        ? Task.Run(() => controller.Forget(device.NodeId), cancellation)
                        : device.UnpairAsync(cancellation)
                );
                parsed.Result(new JsonObject { ["node"] = Json.Id(device.NodeId) }, () =>
                    Terminal.Line($"Node {device.NodeId} is no longer paired.")
                );
            }
        );
    }

    private static Command Timeline()
    {
        var command = new Command("timeline", "Show where each device's update stands, or one device's history.");
        var node = command.Node();
        node.Arity = ArgumentArity.ZeroOrOne;
        command.SetAction(parsed =>
        {
            using var ledger = new Ledger(parsed.State());
            var (log, only) = (
                new DeviceLog(ledger),
                parsed.GetValue(node) is { } typed ? PairedDevice.ParseId(typed) : (ulong?)null
            );
            var devices = log.Devices.Where(device => (only ?? device.Device.Node) == device.Device.Node).ToList();
            parsed.Result(
                new JsonObject
                {
                    ["devices"] = Json.ArrayOf(devices, device =>
                        DeviceRows.ToJson(device).With("timeline", DeviceRows.ToJson(log.Timeline(device.Device)))
                    ),
                },
                () =>
                    Terminal.Table(
                        devices.Count == 0
                            ?
                            [
                                ["Nothing is recorded."],
                            ]
                        : only is null ? DeviceRows.Of(devices)
                        : devices.SelectMany(device =>
                            log.Timeline(device.Device)
                                .Select(entry =>
                                    new[]
                                    {
                                        $"{entry.Time.ToLocalTime():yyyy-MM-dd HH:mm:ss}",
                                        entry.Stage,
                                        entry.Detail,
                                    }
                                )
                                .Prepend([$"{device.Device.Fabric:X16}", $"node {only}", device.Name])
                        )
                    )
            );
        });
        return command;
    }
}
