using System.CommandLine;
using System.Text.Json.Nodes;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Images;

namespace Kiln.Cli.Images;

internal static class InspectCommand
{
    public static Command Create()
    {
        var command = new Command("inspect", "Open any image or container, layer by layer, and check each.");
        var file = command.Positional<string>(
            "FILE",
            "An OTA file, MCUboot image, container, Intel HEX, flash image or ELF."
        );
        var key = command.Key("Verify the signatures with this public or private key.");
        var decryptionKey = command.DecryptionKey();
        command.SetAction(parsed =>
        {
            var options = new InspectOptions
            {
                Key = parsed.PublicKey(key),
                DecryptionKey = parsed.PrivateKey(decryptionKey),
            };
            Print(Inspector.Inspect(parsed.GetValue(file)!, options), parsed.WantsJson());
        });
        return command;
    }

    /// <summary>Prints the layer, and then throws if it is damaged.</summary>
    public static void Print(Layer layer, bool json)
    {
        if (json)
        {
            Terminal.Document(Describe(layer));
        }
        else
        {
            Outputs.Lines(Lines(layer));
        }

        if (!layer.IsSound)
        {
            throw new KilnException(Problems(layer).First());
        }
    }

    private static IEnumerable<string> Problems(Layer layer) =>
        layer.Problems.Concat(layer.Children.SelectMany(Problems).Select(problem => $"In {layer.Name}: {problem}"));

    private static IEnumerable<string> Lines(Layer layer)
    {
        var width = layer.Fields.Select(field => field.Name.Length).DefaultIfEmpty().Max();
        return layer
            .Fields.Select(field => $"{field.Name.PadRight(width)}  {field.Text}")
            .Concat(layer.Warnings.Select(warning => $"warning: {warning}"))
            .Concat(layer.Problems.Select(problem => $"PROBLEM: {problem}"))
            .Concat(layer.Children.SelectMany(Lines))
            .Select(line => "  " + line)
            .Prepend($"{layer.Name}: {layer.Format}, {layer.Size:N0} bytes");
    }

    private static JsonObject Describe(Layer layer) =>
        new()
        {
            ["name"] = layer.Name,
            ["format"] = layer.Format,
            ["size"] = layer.Size,
            ["sound"] = layer.IsSound,
            ["fields"] = new JsonArray([
                .. layer.Fields.Select(field => new JsonObject
                {
                    ["name"] = field.Name,
                    ["value"] = field.Number is { } number ? number : field.Text,
                }),
            ]),
            ["warnings"] = new JsonArray([.. layer.Warnings.Select(warning => (JsonNode)warning)]),
            ["problems"] = new JsonArray([.. layer.Problems.Select(problem => (JsonNode)problem)]),
            ["layers"] = new JsonArray([.. layer.Children.Select(Describe)]),
        };
}
