using System.CommandLine;
using System.Text.Json.Nodes;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Matter.Networks;

namespace Kiln.Cli.Devices;

internal static class NetworkCommand
{
    public static Command Create() =>
        new("network", "Keep the Thread and Wi-Fi networks that new devices are put on.") { Add(), List(), Remove() };

    private static Command Add()
    {
        var command = new Command("add", "Keep a network, so that a new device needs only its code.");
        var flags = new NetworkFlags(command);
        var name = command.Text("--name", "NAME", "What to call it. Default: the network's own name.");
        var replace = command.Switch("--replace", "Replace other credentials of that name.");
        command.SetAction(
            async (parsed, cancellation) =>
            {
                var choice = flags.Choice(parsed);
                if ((choice.ThreadDataset is null) == (choice.WiFiSsid is null))
                {
                    throw new InputException("Give one network, with either --thread-dataset or --wifi-ssid.");
                }

                var network = (await choice.ResolveAsync(parsed.State(), cancellation)).Single();
                var stored = new NetworkStore(parsed.State()).Add(
                    parsed.GetValue(name) ?? network.Name,
                    network,
                    parsed.GetValue(replace)
                );
                parsed.Result(ToJson(stored), () => Terminal.Line($"The {network} is stored as '{stored.Name}'."));
            }
        );
        return command;
    }

    private static Command List()
    {
        var command = new Command("list", "List the stored networks, without their keys.");
        command.SetAction(parsed =>
        {
            var all = new NetworkStore(parsed.State()).All;
            IEnumerable<string[]> rows = all is []
                ?
                [
                    ["No network is stored. Add one with 'kiln network add'."],
                ]
                : all.Select(Row).Prepend(["NAME", "KIND", "NETWORK", "DETAILS"]);
            parsed.Result(new JsonObject { ["networks"] = Json.ArrayOf(all, ToJson) }, () => Terminal.Table(rows));
        });
        return command;
    }

    private static Command Remove()
    {
        var command = new Command("remove", "Forget a network. Devices that are on it stay there.");
        var name = command.Positional<string>("NAME", "A name from 'kiln network list'.");
        command.SetAction(parsed =>
        {
            var removed = parsed.GetValue(name)!;
            new NetworkStore(parsed.State()).Remove(removed);
            parsed.Result(new JsonObject { ["name"] = removed }, () =>
                Terminal.Line($"'{removed}' is no longer stored.")
            );
        });
        return command;
    }

    private static string[] Row(StoredNetwork stored)
    {
        var network = stored.Open();
        var details = network switch
        {
            ThreadDataset thread =>
                $"channel {thread.Channel}, PAN 0x{thread.PanId:X4}, extended PAN {Convert.ToHexStringLower(thread.Id)}",
            WiFiNetwork { Password: [] } => "open",
            _ => "with a password",
        };
        return [stored.Name, NetworkCredentials.NameOf(network.Kind), network.Name, details];
    }

    private static JsonObject ToJson(StoredNetwork stored)
    {
        var network = stored.Open();
        var common = new JsonObject { ["name"] = stored.Name, ["network"] = network.Name };
        return network is ThreadDataset thread
            ? common
                .With("kind", "thread")
                .With("channel", thread.Channel)
                .With("panId", thread.PanId)
                .With("extendedPanId", Convert.ToHexStringLower(thread.Id))
            : common.With("kind", "wifi").With("open", network is WiFiNetwork { Password: [] });
    }
}
