using System.CommandLine;
using System.Text.Json.Nodes;
using Kiln.Cli.Shell;
using Kiln.Flashing;

namespace Kiln.Cli.Flashing;

internal static class ProbesCommand
{
    public static Command Create()
    {
        var command = new Command(
            "probes",
            "List J-Links, Dongles in their bootloader, serial ports and what advertises over Bluetooth."
        );
        var adapter = new AdapterOption();
        command.Add(adapter);
        command.SetAction(
            async (parsed, cancellation) =>
            {
                var devices = await new DeviceFinder().ListAsync(cancellation);
                var heard = await Advertisers.ListenAsync(adapter, parsed, cancellation);
                if (parsed.WantsJson())
                {
                    Terminal.Document(
                        new JsonObject
                        {
                            ["devices"] = new JsonArray([.. devices.Select(ToJson)]),
                            ["bluetooth"] = heard?.ToJson(),
                        }
                    );
                    return;
                }

                if (devices.Count == 0)
                {
                    Terminal.Line("No probe, Dongle or serial port is connected.");
                }
                else
                {
                    Terminal.Table([
                        ["kind", "serial number", "ports", "USB id", "description"],
                        .. devices.Select(ToRow),
                    ]);
                }

                heard?.Print();
            }
        );
        return command;
    }

    private static string KindOf(ConnectedDevice device) =>
        device.Kind switch
        {
            DeviceKind.JLink => "jlink",
            DeviceKind.Dongle => "dongle",
            _ => "serial",
        };

    private static string[] ToRow(ConnectedDevice device) =>
        [
            KindOf(device),
            device.SerialNumber ?? "",
            string.Join(' ', device.Ports),
            device.UsbId ?? "",
            device.Description ?? "",
        ];

    private static JsonObject ToJson(ConnectedDevice device) =>
        new()
        {
            ["kind"] = KindOf(device),
            ["serialNumber"] = device.SerialNumber,
            ["ports"] = FlashOutput.ToJson(device.Ports),
            ["usbId"] = device.UsbId,
            ["description"] = device.Description,
        };
}
