using System.CommandLine;
using System.Text;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Images;

namespace Kiln.Cli.Images;

/// <summary>The flags of <c>imgtool sign</c> that shape the image.</summary>
internal sealed class SignFlags(Command command)
{
    private readonly Option<string?> _version = command
        .Text("--version", "V", "The image's version, such as 1.2.3+4.", "-v")
        .Needed();
    private readonly Option<uint?> _headerSize = command
        .Size("--header-size", "Where the firmware starts.", "-H")
        .Needed();
    private readonly Option<uint?> _slotSize = command
        .Size("--slot-size", "If the slots differ, the secondary one's.", "-S")
        .Needed();
    private readonly Option<bool> _padHeader = command.Switch(
        "--pad-header",
        "Add the header; else it replaces leading zeros."
    );
    private readonly Option<bool> _pad = command.Switch("--pad", "Fill the slot, and end it with the trailer's magic.");
    private readonly Option<bool> _test = command.Switch("--test", "Pad, and mark the image for a test swap.");
    private readonly Option<bool> _confirm = command.Switch("--confirm", "Pad, and mark the image as confirmed.");
    private readonly Option<byte?> _align = command.Number<byte>(
        "--align",
        "The flash's write size: 1 to 32. Default: 1."
    );
    private readonly Option<byte?> _maxAlign = command.Number<byte>(
        "--max-align",
        "The largest write size of any slot: 8, 16 or 32."
    );
    private readonly Option<int?> _maxSectors = command.Number<int>(
        "--max-sectors",
        "Sectors in the trailer. Default: 128.",
        "-M"
    );
    private readonly Option<bool> _overwriteOnly = command.Switch("--overwrite-only", "The bootloader does not swap.");
    private readonly Option<byte?> _erased = command.Number<byte>(
        "--erased-val",
        "Erased flash reads 0 or 0xff (default).",
        "-R"
    );
    private readonly Option<string?> _endian = command.Word("--endian", "little|big", "Default: little.", "-e");
    private readonly Option<uint?> _load = command.Number<uint>("--load-addr", "The address in RAM to run from.", "-L");
    private readonly Option<uint?> _romFixed = command.Number<uint>(
        "--rom-fixed",
        "The only flash address to run from.",
        "-F"
    );
    private readonly Option<bool> _nonBootable = command.Switch(
        "--non-bootable",
        "Mark the image as not to be started."
    );
    private readonly Option<string?> _counter = command.Text(
        "--security-counter",
        "N|auto",
        "auto derives it from the version.",
        "-s"
    );
    private readonly Option<string?> _dependencies = command.Text(
        "--dependencies",
        "LIST",
        "Such as \"(1,1.2.0), (2,3.0.0)\".",
        "-d"
    );
    private readonly Option<string?> _bootRecord = command.Text(
        "--boot-record",
        "ROLE",
        "Add a record for measured boot."
    );
    private readonly Option<string?> _vendor = command.Text("--vid", "UUID|DOMAIN", "The vendor's id.");
    private readonly Option<string?> _class = command.Text("--cid", "UUID|NAME", "The id of the image's class.");
    private readonly Option<string[]> _tlvs = command.Pairs(
        "--custom-tlv",
        "TYPE VALUE",
        "A protected TLV: 0x and bytes, or text."
    );
    private readonly Option<string[]> _tlvFiles = command.Pairs(
        "--custom-tlv-file",
        "TYPE FILE",
        "A protected TLV from a file."
    );
    private readonly Option<bool> _pure = command.Switch("--pure", "With Ed25519, sign the image instead of its hash.");
    private readonly Option<bool> _padSignature = command.Switch(
        "--pad-sig",
        "Pad an ECDSA signature, for MCUboot before 1.5."
    );
    private readonly Option<bool> _clear = command.Switch("--clear", "With --encrypt, leave the firmware plain.", "-c");
    private readonly Option<bool> _saveWrappedKey = command.Switch(
        "--save-enctlv",
        "The bootloader has BOOT_SWAP_SAVE_ENCTLV."
    );
    private readonly Option<string?> _keyForm = command.Word("--public-key-format", "hash|full", "Default: hash.");
    private readonly Option<string?> _sha = command.Word(
        "--sha",
        "auto|256|384|512",
        "The image's hash. Default: the key's."
    );
    private readonly Option<string?> _aesBits = command.Word(
        "--encrypt-keylen",
        "128|256",
        "The AES key's bits. Default: 128."
    );
    private readonly Option<string?> _hmac = command.Word(
        "--hmac-sha",
        "auto|256|512",
        "The hash that wraps the AES key."
    );

    private readonly Option<ImageCompression?> _compression = command.Choice(
        "--compression",
        "Used only if it makes the image smaller.",
        [
            ("disabled", ImageCompression.None),
            ("lzma2", ImageCompression.Lzma2),
            ("lzma2armthumb", ImageCompression.Lzma2ArmThumb),
        ]
    );

    public Option<string?> EncryptionKey { get; } =
        command.Text("--encrypt", "PEM", "Encrypt for the device with this key.", "-E");

    public bool IsPure(ParseResult parsed) => parsed.GetValue(_pure);

    public McubootOptions Read(ParseResult parsed)
    {
        var version = McubootVersion.Parse(parsed.GetValue(_version)!);
        var defaults = new McubootOptions
        {
            Version = version,
            HeaderSize = int.CreateSaturating(parsed.GetValue(_headerSize)!.Value),
            SlotSize = parsed.GetValue(_slotSize)!.Value,
        };
        return defaults with
        {
            AddHeader = parsed.GetValue(_padHeader),
            Padding =
                parsed.GetValue(_confirm) ? SlotPadding.Confirmed
                : parsed.GetValue(_test) ? SlotPadding.Test
                : parsed.GetValue(_pad) ? SlotPadding.Pad
                : SlotPadding.None,
            Alignment = parsed.GetValue(_align) ?? defaults.Alignment,
            MaxAlignment = parsed.GetValue(_maxAlign),
            MaxSectors = parsed.GetValue(_maxSectors) ?? defaults.MaxSectors,
            OverwriteOnly = parsed.GetValue(_overwriteOnly),
            ErasedValue = parsed.GetValue(_erased) ?? defaults.ErasedValue,
            BigEndian = parsed.GetValue(_endian) == "big",
            LoadAddress = parsed.GetValue(_load) ?? 0,
            RomFixedAddress = parsed.GetValue(_romFixed) ?? 0,
            NonBootable = parsed.GetValue(_nonBootable),
            SecurityCounter =
                parsed.GetValue(_counter) is not { } counter ? null
                : counter.Equals("auto", StringComparison.OrdinalIgnoreCase) ? version.ToSecurityCounter()
                : Flags.ParseNumber(counter, _counter.Name),
            Dependencies = parsed.GetValue(_dependencies) is { } list ? McubootDependency.ParseList(list) : [],
            BootRecord = parsed.GetValue(_bootRecord),
            VendorId = parsed.GetValue(_vendor),
            ClassId = parsed.GetValue(_class),
            CustomTlvs =
            [
                .. parsed.GetPairs(_tlvs).ConvertAll(pair => Tlv(pair.First, TlvValue(pair.Second))),
                .. parsed
                    .GetPairs(_tlvFiles)
                    .ConvertAll(pair => Tlv(pair.First, InputFile.ReadBytes(pair.Second, ushort.MaxValue))),
            ],
            Hash = int.TryParse(parsed.GetValue(_sha), out var bits) ? (ImageHash)bits : null,
            Pure = parsed.GetValue(_pure),
            EmbedPublicKey = parsed.GetValue(_keyForm) == "full",
            PadSignature = parsed.GetValue(_padSignature),
            Compression = parsed.GetValue(_compression) ?? ImageCompression.None,
            Encryption = parsed.PublicKey(EncryptionKey) is not { } key
                ? null
                : new(key)
                {
                    Aes256 = parsed.GetValue(_aesBits) == "256",
                    HmacSha512 = parsed.GetValue(_hmac) == "512",
                    Clear = parsed.GetValue(_clear),
                    SavesWrappedKey = parsed.GetValue(_saveWrappedKey),
                },
        };
    }

    private static McubootTlv Tlv(string type, byte[] value) =>
        new((McubootTlvType)Flags.ParseNumber(type, "A custom TLV's type", ushort.MaxValue), value);

    private static byte[] TlvValue(string text) =>
        !text.StartsWith("0x", StringComparison.Ordinal) ? Encoding.UTF8.GetBytes(text)
        : text.Length % 2 == 0 && text[2..].All(char.IsAsciiHexDigit) ? Convert.FromHexString(text[2..])
        : throw new InputException($"The custom TLV value '{text}' must have two hexadecimal digits for each byte.");
}
