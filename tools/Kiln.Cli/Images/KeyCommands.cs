using System.CommandLine;
using System.Text;
using System.Text.Json.Nodes;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Images;

namespace Kiln.Cli.Images;

internal static class KeyCommands
{
    private enum Form
    {
        C,
        Rust,
        Pem,
        Raw,
    }

    public static Command Keygen()
    {
        var command = new Command("keygen", "Make a private key. An existing file is never replaced.");
        var path = command.Key("The file to write.").Needed();
        var type = command
            .Choice("--type", "The kind of key.", [.. Enum.GetValues<KeyType>().Select(t => (t.Name(), t))], "-t")
            .Needed();
        var protect = command.Switch(
            "--password",
            "Protect the key with a password: KILN_KEY_PASSWORD, else asked for.",
            "-p"
        );
        command.SetAction(parsed =>
        {
            var (file, key) = (parsed.GetValue(path)!, PrivateImageKey.Generate(parsed.GetValue(type)!.Value));
            key.Save(file, parsed.GetValue(protect) ? KeyFiles.NewPassword(file) : null);
            parsed.Wrote(file, document =>
                (document["type"], document["keyHash"]) = (key.Type.Name(), key.PublicKey.Hash)
            );
        });
        return command;
    }

    public static Command GetPub() =>
        Export(
            new("getpub", "Print a public key, for building into the bootloader."),
            "pub_key",
            [("lang-c", Form.C), ("lang-rust", Form.Rust), ("pem", Form.Pem), ("raw", Form.Raw)],
            key => key.Encoded.ToArray()
        );

    public static Command GetPubHash() =>
        Export(
            new("getpubhash", "Print the SHA-256 of a public key."),
            "pub_key_hash",
            [("lang-c", Form.C), ("raw", Form.Raw)],
            key => Convert.FromHexString(key.Hash)
        );

    public static Command GetPriv()
    {
        var command = new Command("getpriv", "Print a private encryption key as C, for building into the bootloader.");
        var key = command.Key("The private key.").Needed();
        var minimal = command.Switch("--minimal", "Leave out the parts that the bootloader can compute.");
        var form = command.Choice(
            "--format",
            "Default: openssl for RSA, else pkcs8.",
            [("openssl", PrivateKeyForm.OpenSsl), ("pkcs8", PrivateKeyForm.Pkcs8)],
            "-f"
        );
        command.SetAction(parsed =>
        {
            var der = parsed.PrivateKey(key)!.ToDer(parsed.GetValue(form), parsed.GetValue(minimal));
            Print(
                parsed,
                Source(Form.C, "enc_priv_key", der),
                new JsonObject { ["bytes"] = Convert.ToHexStringLower(der) }
            );
        });
        return command;
    }

    public static Command KeyInfo()
    {
        var command = new Command("keyinfo", "Print whether a key file is private or public.");
        var key = command.Key("The key.").Needed();
        var require = command.Word("--require", "private|public", "Fail if it is the other kind.");
        command.SetAction(parsed =>
        {
            var path = parsed.GetValue(key)!;
            var kind = PrivateImageKey.IsInFile(path) ? "private" : "public";
            Print(parsed, Encoding.ASCII.GetBytes(kind + "\n"), new JsonObject { ["kind"] = kind });
            if (parsed.GetValue(require) is { } required && required != kind)
            {
                throw new InputException($"{path} is a {kind} key, but a {required} one is required.");
            }
        });
        return command;
    }

    private static Command Export(
        Command command,
        string symbol,
        (string, Form)[] forms,
        Func<PublicImageKey, byte[]> select
    )
    {
        var path = command.Key("A private or public key.").Needed();
        var encoding = command.Choice("--encoding", "Default: lang-c.", forms, "-e");
        var language = forms.Any(form => form.Item2 == Form.Rust)
            ? command.Choice("--lang", "The old form of --encoding.", [("c", Form.C), ("rust", Form.Rust)], "-l")
            : null;
        var nameSuffix = command.Text("--name-suffix", "SUFFIX", "Append this to the names in the source.");
        var output = command.Text("--output", "FILE", "Write here instead of to stdout.", "-o");
        command.SetAction(parsed =>
        {
            var (given, old) = (parsed.GetValue(encoding), language is null ? null : parsed.GetValue(language));
            var form =
                given is null || old is null
                    ? given ?? old ?? Form.C
                    : throw new InputException("Use --encoding or --lang, not both.");
            var suffix = parsed.GetValue(nameSuffix) ?? "";
            if (suffix.Any(c => form is Form.Pem or Form.Raw || !(char.IsAsciiLetterOrDigit(c) || c == '_')))
            {
                throw new InputException(
                    "--name-suffix takes letters, digits and '_', and goes with lang-c or lang-rust."
                );
            }

            parsed.ProtectKeys(parsed.GetValue(output), path);
            var key = parsed.PublicKey(path)!;
            var content = form switch
            {
                Form.Raw => select(key),
                Form.Pem => Encoding.ASCII.GetBytes(key.ToPem()),
                _ => Source(form, $"{Prefix(key.Type)}_{symbol}{suffix}", select(key)),
            };
            if (parsed.GetValue(output) is { } file)
            {
                parsed.Write(file, content);
                return;
            }

            Print(
                parsed,
                content,
                new JsonObject
                {
                    ["type"] = key.Type.Name(),
                    ["keyHash"] = key.Hash,
                    ["pem"] = key.ToPem(),
                }
            );
        });
        return command;
    }

    // MCUboot's sources refer to the key by these names.
    private static string Prefix(KeyType type) =>
        type switch
        {
            KeyType.EcdsaP256 => "ecdsa",
            KeyType.EcdsaP384 => "ecdsap384",
            KeyType.Rsa2048 or KeyType.Rsa3072 => "rsa",
            _ => type.Name(),
        };

    private static byte[] Source(Form language, string name, byte[] bytes)
    {
        var rows = string.Concat(
            bytes.Chunk(8).Select(row => $"    {string.Join(' ', row.Select(value => $"0x{value:x2},"))}\n")
        );
        return Encoding.ASCII.GetBytes(
            "/* Autogenerated by kiln, do not edit. */\n"
                + (
                    language == Form.C
                        ? $"const unsigned char {name}[] = {{\n{rows}}};\nconst unsigned int {name}_len = {bytes.Length};\n"
                        : $"static {name.ToUpperInvariant()}: &[u8] = &[\n{rows}];\n"
                )
        );
    }

    private static void Print(ParseResult parsed, byte[] content, JsonObject document)
    {
        if (parsed.WantsJson())
        {
            Terminal.Document(document);
            return;
        }

        using var stdout = Console.OpenStandardOutput();
        stdout.Write(content);
    }
}
