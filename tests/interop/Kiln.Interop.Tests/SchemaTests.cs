using System.Text.Json.Nodes;
using Kiln.Core;
using Kiln.Matter.Schema;

namespace Kiln.Interop.Tests;

public class SchemaTests
{
    [Test]
    public async Task Every_name_id_and_type_agrees_with_the_model_of_matter_js()
    {
        var dump = await new ToolRunner().RunAsync(
            new("node", [Nodes.Script("model.mjs"), .. ClusterSchema.Known.Select(cluster => $"{cluster.Id}")])
        );

        var theirs = dump.EnsureSuccess()
            .StandardOutput.Select(line => JsonNode.Parse(line))
            .SelectMany(cluster =>
                ((string[])["attributes", "commands"]).SelectMany(kind =>
                    cluster[kind].AsArray().SelectMany(member => Flatten($"{cluster["name"]} {kind}", member))
                )
            );
        var ours = ClusterSchema.Known.SelectMany(cluster =>
            cluster
                .AttributeList.SelectMany(attribute =>
                    Flatten($"{cluster.Name} attributes", attribute.Id, attribute.Name, attribute.Shape)
                )
                .Concat(
                    cluster.CommandList.SelectMany(command =>
                        Flatten($"{cluster.Name} commands", command.Id, command.Name, command.Request)
                    )
                )
        );
        Assert.That(ours.Except(theirs, StringComparer.OrdinalIgnoreCase), Is.Empty);
        Assert.That(ours.Count(), Is.GreaterThan(400));
    }

    private static IEnumerable<string> Flatten(string owner, uint id, string name, ValueShape shape) =>
        (shape.Item ?? shape)
            .Fields.Where(field => field.Tag != 254)
            .SelectMany(field => Flatten($"{owner} {name}", field.Tag, field.Name, field.Shape))
            .Prepend($"{owner} {id} {name} {shape.Kind} {shape.Item?.Kind}");

    private static IEnumerable<string> Flatten(string owner, JsonNode member) =>
        ((member["item"] ?? member)["fields"]?.AsArray() ?? [])
            .SelectMany(field => Flatten($"{owner} {member["name"]}", field))
            .Prepend(
                $"{owner} {member["id"]} {member["name"]} {KindOf(member)} {(member["item"] is { } item ? KindOf(item) : null)}"
            );

    private static ValueKind KindOf(JsonNode member) =>
        (string)member["type"] switch
        {
            "array" => ValueKind.List,
            "object" or null => ValueKind.Structure,
            "boolean" => ValueKind.Bool,
            "string" => ValueKind.Text,
            "bytes" => ValueKind.Bytes,
            _ => (bool?)member["signed"] == true ? ValueKind.Signed : ValueKind.Unsigned,
        };
}
