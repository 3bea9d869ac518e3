using System.CommandLine;
using System.Text.Json.Nodes;
using Kiln.Cli.Shell;
using Kiln.Matter.Controller;
using Kiln.Matter.Schema;

namespace Kiln.Cli.Devices;

internal static class BindingCommands
{
    private const string Form = "A node id, with :ENDPOINT if it has several.";

    public static Command Bind()
    {
        var command = new Command("bind", "Let a switch control a light directly.");
        var (from, to) = (command.Positional<string>("SWITCH", Form), command.Positional<string>("LIGHT", Form));
        return command.WithController(
            async (parsed, controller, cancellation) =>
            {
                var (lightSwitch, light) = (
                    Find(controller, parsed.GetValue(from)!),
                    Find(controller, parsed.GetValue(to)!)
                );
                var clusters = (await Bindings.BindAsync(lightSwitch, light, cancellation))
                    .Select(id => ClusterSchema.Of(id).Name)
                    .ToList();
                parsed.Result(
                    new JsonObject
                    {
                        ["switch"] = Json.Id(lightSwitch.Device.NodeId),
                        ["light"] = Json.Id(light.Device.NodeId),
                        ["clusters"] = Json.Texts(clusters),
                    },
                    () =>
                        Terminal.Line(
                            $"Node {lightSwitch.Device.NodeId} controls node {light.Device.NodeId}: {string.Join(", ", clusters)}."
                        )
                );
            }
        );
    }

    public static Command Group()
    {
        var command = new Command("group", "Let a switch control several lights with one multicast message.");
        var (from, to) = (command.Positional<string>("SWITCH", Form), command.Positional<string[]>("LIGHTS", Form));
        to.Arity = ArgumentArity.OneOrMore;
        var id = command.Number<ushort>(
            "--id",
            "The group's id; name an existing one to add to it. Default: the switch's own group."
        );
        var name = command.Text("--name", "TEXT", "The group's name.");
        return command.WithController(
            async (parsed, controller, cancellation) =>
            {
                var lights = parsed.GetValue(to)!.Select(typed => Find(controller, typed)).ToList();
                var lightSwitch = Find(controller, parsed.GetValue(from)!);
                var group = await Bindings.GroupAsync(
                    lightSwitch,
                    lights,
                    parsed.GetValue(id),
                    parsed.GetValue(name) ?? "",
                    cancellation
                );
                parsed.Result(
                    new JsonObject
                    {
                        ["group"] = group,
                        ["switch"] = Json.Id(lightSwitch.Device.NodeId),
                        ["lights"] = Json.Texts(lights.Select(light => Json.Id(light.Device.NodeId))),
                    },
                    () =>
                        Terminal.Line(
                            $"Node {lightSwitch.Device.NodeId} controls group {group}, with node {string.Join(", ", lights.Select(light => light.Device.NodeId))}."
                        )
                );
            }
        );
    }

    private static DeviceEndpoint Find(MatterController controller, string typed) =>
        typed.Split(':', 2) is [var node, var endpoint]
            ? new(controller.Device(node), (ushort)Flags.ParseNumber(endpoint, "An endpoint", ushort.MaxValue))
            : new(controller.Device(typed));
}
