using System.CommandLine;
using System.Text.Json.Nodes;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Matter.Controller;
using Kiln.Matter.Interaction;
using Kiln.Matter.Schema;

namespace Kiln.Cli.Devices;

internal static class AttributeCommands
{
    public static Command Read()
    {
        var command = new Command("read", "Read one attribute, a cluster, or everything.");
        var target = new Target(command, "ATTRIBUTE", isOptional: true);
        return command.WithController(
            async (parsed, controller, cancellation) =>
            {
                var (device, path) = (controller.Device(parsed.GetValue(target.Node)), target.Attributes(parsed));
                var found = await device.ReadAsync([path], cancellation);
                parsed.Result(new JsonObject { ["attributes"] = Json.ArrayOf(found, ToJson) }, () =>
                    Terminal.Table(found.Select(ToRow))
                );
                if (found.All(attribute => attribute.Value is null))
                {
                    throw new KilnException(
                        $"Node {device.NodeId} has no such attribute, or does not let Kiln read it."
                    );
                }
            }
        );
    }

    public static Command Write()
    {
        var command = new Command("write", "Write an attribute.");
        var target = new Target(command, "ATTRIBUTE", isOptional: false);
        var value = command.Positional<string>("VALUE", "A number, a word, or JSON. Bytes are written hex:00ff.");
        return command.WithController(
            async (parsed, controller, cancellation) =>
            {
                var (device, cluster) = (controller.Device(parsed.GetValue(target.Node)), target.Cluster(parsed)!);
                var attribute = cluster.Attribute(target.Member(parsed)!);
                var encoded = attribute.Parse(parsed.GetValue(value)!);
                var endpoint = target.Endpoint(parsed) ?? await device.EndpointOfAsync(cluster.Id, cancellation);
                await device.WriteAsync(new(endpoint, cluster.Id, attribute.Id), encoded, null, cancellation);
                var written = new CachedAttribute(
                    endpoint,
                    cluster.Id,
                    attribute.Id,
                    encoded,
                    StatusCode.Success,
                    null
                );
                parsed.Result(ToJson(written), () => Terminal.Table([ToRow(written)]));
            }
        );
    }

    public static Command Invoke()
    {
        var command = new Command("invoke", "Send a command.");
        var target = new Target(command, "COMMAND", isOptional: false);
        var fields = command.Positional<string[]>("FIELDS", "NAME=VALUE for each field, or one JSON object.");
        fields.Arity = ArgumentArity.ZeroOrMore;
        return command.WithController(
            async (parsed, controller, cancellation) =>
            {
                var (device, cluster) = (controller.Device(parsed.GetValue(target.Node)), target.Cluster(parsed)!);
                var schema = cluster.Command(target.Member(parsed)!);
                var write = schema.ParseFields(parsed.GetValue(fields) ?? []);
                var endpoint = target.Endpoint(parsed) ?? await device.EndpointOfAsync(cluster.Id, cancellation);
                var response = schema.ResponseToJson(
                    await device.InvokeAsync(new(endpoint, cluster.Id, schema.Id), write, cancellation)
                );
                parsed.Result(new JsonObject { ["endpoint"] = endpoint, ["response"] = response }, () =>
                    Terminal.Line(response is JsonObject { Count: 0 } ? "Done." : Terminal.Inline(response))
                );
            }
        );
    }

    public static Command Watch()
    {
        var command = new Command("watch", "Print attributes and then their changes, until interrupted.");
        var target = new Target(command, "ATTRIBUTE", isOptional: true);
        var interval = command.Number<ushort>(
            "--max-interval",
            "How many seconds the device may stay silent. Default: 10."
        );
        return command.WithController(
            async (parsed, controller, stop) =>
            {
                var device = controller.Device(parsed.GetValue(target.Node));
                void Print(string name, JsonObject fields, string text) =>
                    (
                        parsed.WantsJson()
                            ? () => Terminal.Event(name, fields)
                            : (Action)(() => Terminal.Line($"{DateTime.Now:HH:mm:ss}  {text}"))
                    )();
                device.Cache.Changed += change =>
                    change
                        .Attributes.ToList()
                        .ForEach(changed => Print("attribute", ToJson(changed), string.Join("  ", ToRow(changed))));
                var connection = new InlineProgress<string?>(loss =>
                    Print(
                        loss is null ? "subscribed" : "lost",
                        loss is null ? [] : new() { ["reason"] = loss },
                        loss is null ? "Subscribed." : $"{loss} Trying again."
                    )
                );
                try
                {
                    await device.WatchAsync(
                        [target.Attributes(parsed)],
                        TimeSpan.FromSeconds(parsed.GetValue(interval) ?? 10),
                        connection,
                        stop
                    );
                }
                catch (OperationCanceledException)
                {
                    // That is how watching ends.
                }
            }
        );
    }

    private static string[] ToRow(CachedAttribute cached)
    {
        var cluster = ClusterSchema.Of(cached.Cluster);
        var attribute = cluster.Attribute(cached.Attribute);
        return
        [
            $"{cached.Endpoint}",
            cluster.Name,
            attribute.Name,
            cached.Value is { } value ? Terminal.Inline(attribute.ToJson(value)) : $"({cached.Status})",
        ];
    }

    private static JsonObject ToJson(CachedAttribute cached)
    {
        var cluster = ClusterSchema.Of(cached.Cluster);
        var attribute = cluster.Attribute(cached.Attribute);
        var path = new JsonObject
        {
            ["endpoint"] = cached.Endpoint,
            ["clusterId"] = cached.Cluster,
            ["cluster"] = cluster.Name,
            ["attributeId"] = cached.Attribute,
            ["attribute"] = attribute.Name,
        };
        return cached.Value is { } value
            ? path.With("value", attribute.ToJson(value)).With("tlv", Convert.ToHexStringLower(value.Encoded.Span))
            : path.With("status", $"{cached.Status}");
    }

    /// <summary>The words that name a node, a cluster and one of its members.</summary>
    private sealed class Target
    {
        private readonly Argument<string> _cluster,
            _member;
        private readonly Option<ushort?> _endpoint;

        public Target(Command command, string member, bool isOptional)
        {
            Node = command.Node();
            _cluster = command.Positional<string>("CLUSTER", "A name such as OnOff, or a number.");
            _member = command.Positional<string>(member, "A name or a number.");
            _cluster.Arity = _member.Arity = isOptional ? ArgumentArity.ZeroOrOne : ArgumentArity.ExactlyOne;
            _endpoint = command.Number<ushort>(
                "--endpoint",
                isOptional ? "Default: all." : "Default: the one that has the cluster.",
                "-e"
            );
        }

        public Argument<string> Node { get; }

        public ushort? Endpoint(ParseResult parsed) => parsed.GetValue(_endpoint);

        public ClusterSchema? Cluster(ParseResult parsed) =>
            parsed.GetValue(_cluster) is { } typed ? ClusterSchema.Parse(typed) : null;

        public string? Member(ParseResult parsed) => parsed.GetValue(_member);

        public AttributePath Attributes(ParseResult parsed) =>
            new(
                Endpoint(parsed),
                Cluster(parsed)?.Id,
                Member(parsed) is { } typed ? Cluster(parsed)!.Attribute(typed).Id : null
            );
    }
}
