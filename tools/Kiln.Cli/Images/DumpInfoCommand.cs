using System.CommandLine;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Images;

namespace Kiln.Cli.Images;

/// <summary>Shows an image's fields under imgtool's names, in its JSON and YAML structure.</summary>
internal static class DumpInfoCommand
{
    private enum Format
    {
        Human,
        Yaml,
        Json,
    }

    private static JavaScriptEncoder Relaxed => JavaScriptEncoder.UnsafeRelaxedJsonEscaping;

    public static Command Create()
    {
        var command = new Command("dumpinfo", "Print an image's header, TLVs and trailer.");
        var file = command.Positional<string>("IMGFILE", "A binary or Intel HEX.");
        var output = command.Text("--outfile", "FILE", "Write here instead of to stdout.", "-o");
        var silent = command.Switch("--silent", "Print nothing.", "-s");
        var format = command.Choice(
            "--format",
            "Default: human, and yaml for a file.",
            [("human", Format.Human), ("yaml", Format.Yaml), ("json", Format.Json)],
            "-f"
        );
        command.SetAction(parsed =>
        {
            var (image, target) = (McubootImage.Load(parsed.GetValue(file)!), parsed.GetValue(output));
            var chosen = parsed.GetValue(format) ?? (target is null ? Format.Human : Format.Yaml);
            var lines = Render(Describe(image), target is null && parsed.WantsJson() ? Format.Json : chosen);
            if (target is not null)
            {
                ReportFile.Write(target, string.Concat(lines.Select(line => line + "\n")));
                parsed.Wrote(target);
            }
            else if (!parsed.GetValue(silent))
            {
                Outputs.Lines(lines);
            }
        });
        return command;
    }

    private static JsonObject Describe(McubootImage image) =>
        new()
        {
            ["filename"] = Path.GetFileName(image.Name),
            ["header"] = new JsonObject
            {
                ["magic"] = McubootHeader.Magic,
                ["load_addr"] = image.Header.LoadAddress,
                ["hdr_size"] = image.Header.HeaderSize,
                ["protected_tlv_size"] = image.Header.ProtectedTlvSize,
                ["img_size"] = image.Header.ImageSize,
                ["flags"] = (uint)image.Header.Flags,
                ["version"] = image.Version.ToString(),
            },
            ["tlv_area"] = new JsonObject
            {
                ["tlv_hdr_prot"] = AreaHead(0x6908, image.ProtectedTlvs),
                ["tlvs_prot"] = new JsonArray([.. image.ProtectedTlvs.Select(Describe)]),
                ["tlv_hdr"] = AreaHead(0x6907, image.Tlvs),
                ["tlvs"] = new JsonArray([.. image.Tlvs.Select(Describe)]),
            },
            ["trailer"] = image.Trailer is not { } trailer
                ? []
                : new JsonObject
                {
                    ["magic"] = trailer.Magic.Hex(),
                    ["image_ok"] = trailer.ImageOk,
                    ["copy_done"] = trailer.CopyDone,
                    ["swap_info"] = trailer.SwapInfo,
                    ["swap_size"] = trailer.SwapSize,
                },
        };

    private static JsonObject AreaHead(int magic, IReadOnlyList<McubootTlv> tlvs) =>
        tlvs.Count == 0 ? [] : new() { ["magic"] = magic, ["tlv_tot"] = 4 + tlvs.Sum(tlv => 4 + tlv.Value.Length) };

    private static JsonObject Describe(McubootTlv tlv) =>
        new()
        {
            ["type"] = (int)tlv.Type,
            ["type_name"] = tlv.Name,
            ["len"] = tlv.Value.Length,
            ["data"] = tlv.Value.Hex(),
        };

    private static IEnumerable<string> Render(JsonObject document, Format format) =>
        format == Format.Json
            ? document
                .ToJsonString(
                    new()
                    {
                        WriteIndented = true,
                        NewLine = "\n",
                        Encoder = Relaxed,
                    }
                )
                .Split('\n')
            : Outline(document, format);

    private static IEnumerable<string> Outline(JsonObject fields, Format format) =>
        fields.SelectMany(field =>
            field.Value switch
            {
                JsonObject { Count: > 0 } inner => Outline(inner, format)
                    .Select(line => "  " + line)
                    .Prepend($"{field.Key}:"),
                JsonArray { Count: > 0 } items => items
                    .SelectMany(item =>
                        Outline(item!.AsObject(), format).Select((line, index) => (index == 0 ? "- " : "  ") + line)
                    )
                    .Prepend($"{field.Key}:"),
                var value => [$"{field.Key}: {Scalar(field.Key, value!, format)}"],
            }
        );

    private static string Scalar(string key, JsonNode value, Format format) =>
        (format, value.GetValueKind()) switch
        {
            (Format.Yaml, JsonValueKind.String) when key is "data" or "magic" =>
                $"!!binary \"{Convert.ToBase64String(Convert.FromHexString(value.ToString()))}\"",
            (Format.Yaml, _) => value.ToJsonString(new() { Encoder = Relaxed }),
            (_, JsonValueKind.Number) when Numbers.TryParse(value.ToString(), out var number) => $"0x{number:x}",
            (_, JsonValueKind.String) => value.ToString(),
            _ => "none",
        };
}
