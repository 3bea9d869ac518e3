using System.CommandLine;
using System.Text.Json.Nodes;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Images;

namespace Kiln.Cli.Images;

internal static class OtaCommands
{
    public static Command Create() =>
        new("ota", "Make and read Matter OTA files, with ota_image_tool.py's verbs and flags.")
        {
            CreateFile(),
            Show(),
            Extract(),
            ChangeHeader(),
        };

    public static Command CreateFile()
    {
        var command = new Command("create", "Wrap a payload in an OTA header.");
        var flags = new HeaderFlags(command, needed: true);
        var files = command.Positional<string[]>(
            "FILES",
            "The payload's files, which are joined, and then the file to write."
        );
        command.SetAction(parsed =>
        {
            var paths = parsed.GetValue(files) is { Length: > 1 } given
                ? given
                : throw new InputException(
                    "Name the payload and then the file to write. See 'kiln ota create --help'."
                );
            Save(
                parsed,
                paths[^1],
                OtaImage.CreateFromFiles(flags.Apply(parsed, new OtaHeader(0, 0, 0, "")), paths[..^1])
            );
        });
        return command;
    }

    private static Command Show()
    {
        var command = new Command("show", "Check an OTA file and print its header.");
        var file = command.Positional<string>("FILE", "The OTA file.");
        command.SetAction(parsed =>
        {
            var image = OtaImage.Load(parsed.GetValue(file)!);
            Warn(image.Header);
            if (parsed.WantsJson())
            {
                Terminal.Document(
                    Describe(image, new JsonObject { ["file"] = parsed.GetValue(file), ["size"] = image.Bytes.Length })
                );
            }
            else
            {
                Outputs.Lines(Lines(image));
            }
        });
        return command;
    }

    private static Command Extract()
    {
        var command = new Command("extract", "Check an OTA file and write its payload.");
        var input = command.Positional<string>("FILE", "The OTA file.");
        var output = command.Positional<string>("OUT", "The file to write.");
        command.SetAction(parsed =>
            parsed.Write(parsed.GetValue(output)!, OtaImage.Load(parsed.GetValue(input)!).Payload.Span)
        );
        return command;
    }

    private static Command ChangeHeader()
    {
        var command = new Command("change_header", "Copy an OTA file with other values in its header.")
        {
            Aliases = { "change-header" },
        };
        var flags = new HeaderFlags(command, needed: false);
        var input = command.Positional<string>("FILE", "The OTA file.");
        var output = command.Positional<string>("OUT", "The file to write.");
        command.SetAction(parsed =>
        {
            var old = OtaImage.Load(parsed.GetValue(input)!);
            var changed = OtaImage.Create(flags.Apply(parsed, old.Header), old.Payload);
            Save(parsed, parsed.GetValue(output)!, changed);
            if (changed.Header.SoftwareVersion != old.Header.SoftwareVersion)
            {
                Terminal.Warn(
                    "The firmware still reports the version it was built with. "
                        + "A device counts an update only if the two agree."
                );
            }
        });
        return command;
    }

    private static void Save(ParseResult parsed, string path, OtaImage image)
    {
        AtomicFile.Write(path, image.Bytes.Span);
        Warn(image.Header);
        parsed.Wrote(path, document => Describe(image, document));
    }

    private static void Warn(OtaHeader header) =>
        header.Problems().Concat(header.Warnings()).ToList().ForEach(Terminal.Warn);

    private static JsonObject Describe(OtaImage image, JsonObject document)
    {
        var header = image.Header;
        document["vendorId"] = header.VendorId;
        document["productId"] = header.ProductId;
        document["softwareVersion"] = header.SoftwareVersion;
        document["softwareVersionString"] = header.SoftwareVersionString;
        document["payloadSize"] = image.Payload.Length;
        document["minApplicableVersion"] = header.MinApplicableVersion;
        document["maxApplicableVersion"] = header.MaxApplicableVersion;
        document["releaseNotesUrl"] = header.ReleaseNotesUrl;
        document["digestType"] = header.DigestType.Name();
        document["digest"] = image.Digest.Hex();
        return document;
    }

    // Scripts read ota_image_tool.py's lines, so these are the same.
    private static IEnumerable<string> Lines(OtaImage image)
    {
        static string? Number(long? value) => value is null ? null : $"{value} (0x{value:x})";
        var header = image.Header;
        (string Name, string? Value)[] fields =
        [
            ("Vendor Id", Number(header.VendorId)),
            ("Product Id", Number(header.ProductId)),
            ("Version", Number(header.SoftwareVersion)),
            ("Version String", header.SoftwareVersionString),
            ("Payload Size", Number(image.Payload.Length)),
            ("Min Version", Number(header.MinApplicableVersion)),
            ("Max Version", Number(header.MaxApplicableVersion)),
            ("Release Notes Url", header.ReleaseNotesUrl),
            ("Digest Type", Number((int)header.DigestType)),
            ("Digest", image.Digest.Hex()),
        ];
        return
        [
            $"Magic: {OtaImage.Magic:x}",
            $"Total Size: {image.Bytes.Length}",
            $"Header Size: {image.HeaderSize}",
            "Header TLV:",
            .. fields
                .Index()
                .Where(field => field.Item.Value is not null)
                .Select(f => $"  [{f.Index}] {f.Item.Name}: {f.Item.Value}"),
        ];
    }

    private sealed class HeaderFlags(Command command, bool needed)
    {
        private readonly Option<ushort?> _vendor = command
            .Number<ushort>("--vendor-id", "The device's vendor id.", "-v")
            .Needed(needed);
        private readonly Option<ushort?> _product = command
            .Number<ushort>("--product-id", "The device's product id.", "-p")
            .Needed(needed);
        private readonly Option<uint?> _version = command
            .Number<uint>("--version", "The version that the firmware reports.", "-vn")
            .Needed(needed);
        private readonly Option<string?> _text = command
            .Text("--version-str", "TEXT", "The version as people read it.", "-vs")
            .Needed(needed);
        private readonly Option<uint?> _min = command.Number<uint>(
            "--min-version",
            "The oldest version that may take it.",
            "-mi"
        );
        private readonly Option<uint?> _max = command.Number<uint>(
            "--max-version",
            "The newest version that may take it.",
            "-ma"
        );
        private readonly Option<string?> _notes = command.Text(
            "--release-notes",
            "URL",
            "Where the release notes are.",
            "-rn"
        );

        private readonly Option<OtaDigestType?> _digest = command.Choice(
            "--digest-algorithm",
            "Default: sha256.",
            [.. OtaDigestTypes.All.Select(type => (type.Name(), type))],
            "-da"
        );

        public OtaHeader Apply(ParseResult parsed, OtaHeader old) =>
            new(
                parsed.GetValue(_vendor) ?? old.VendorId,
                parsed.GetValue(_product) ?? old.ProductId,
                parsed.GetValue(_version) ?? old.SoftwareVersion,
                parsed.GetValue(_text) ?? old.SoftwareVersionString
            )
            {
                MinApplicableVersion = parsed.GetValue(_min) ?? old.MinApplicableVersion,
                MaxApplicableVersion = parsed.GetValue(_max) ?? old.MaxApplicableVersion,
                ReleaseNotesUrl = parsed.GetValue(_notes) ?? old.ReleaseNotesUrl,
                DigestType = parsed.GetValue(_digest) ?? old.DigestType,
            };
    }
}
