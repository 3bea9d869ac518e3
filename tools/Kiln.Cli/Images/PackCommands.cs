using System.CommandLine;
using System.Globalization;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Images;

namespace Kiln.Cli.Images;

internal static class PackCommands
{
    public static Command Merge()
    {
        var command = new Command("merge", "Join HEX, ELF and binary files into one, and refuse any overlap.");
        var inputs = command.Positional<string[]>("FILES", "Intel HEX, ELF, or a binary as FILE@ADDRESS.");
        var output = command
            .Text("--output", "FILE", "Intel HEX if it ends in .hex, else a binary with 0xFF in the gaps.", "-o")
            .Needed();
        command.SetAction(parsed =>
        {
            var merged = MemoryImage.Merge([.. parsed.GetValue(inputs)!.Select(LoadPart)]);
            FirmwareFile.Save(parsed.GetValue(output)!, merged);
            parsed.Wrote(parsed.GetValue(output)!, document =>
                (document["start"], document["end"]) = (merged.Start, merged.End)
            );
        });
        return command;
    }

    public static Command Pack() =>
        new("pack", "Put images into one of the vendors' update containers.")
        {
            Multi(),
            Zip(),
            Dongle(),
            TelinkLzma(),
        };

    private static MemoryImage LoadPart(string text) =>
        text.LastIndexOf('@') is var at and > 0 && !File.Exists(text) && Numbers.TryParse(text.AsSpan(at + 1), out _)
            ? FirmwareFile.LoadPlaced(text[..at], Flags.ParseNumber(text[(at + 1)..], "An address"))
            : FirmwareFile.LoadPlaced(text);

    private static Command Multi()
    {
        var command = new Command("multi-image", "Nordic's dfu_multi_image.bin, the payload of an nRF OTA file.");
        var images = command
            .Pairs("--image", "ID FILE", "0 is the application, 1 the network core, 2 the Wi-Fi patch.", "-i")
            .Needed();
        var alignment = command.Number<int>("--align", "Start each image at a multiple of this. Default: 1.");
        var output = Output(command);
        command.SetAction(parsed =>
        {
            var entries = parsed
                .GetPairs(images)
                .Select(pair => new MultiImageEntry(
                    int.TryParse(pair.First, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out var id)
                        ? id
                        : (int)Flags.ParseNumber(pair.First, "An image's id", int.MaxValue),
                    InputFile.ReadBytes(pair.Second)
                ));
            parsed.Write(parsed.GetValue(output)!, MultiImage.Create([.. entries], parsed.GetValue(alignment) ?? 1));
        });
        return command;
    }

    private static Command Zip()
    {
        var command = new Command("dfu-zip", "The nRF Connect SDK's dfu_application.zip, for SMP clients.");
        var images = command
            .Pairs("--image", "INDEX FILE", "A signed binary; index 0 is the application.", "-i")
            .Needed();
        var name = command.Text("--name", "TEXT", "What a client calls the update.");
        var (board, soc) = (
            command.Text("--board", "NAME", "For the manifest."),
            command.Text("--soc", "NAME", "For the manifest.")
        );
        var output = Output(command);
        command.SetAction(parsed =>
        {
            var given = parsed.GetPairs(images);
            var files = given.Select(pair => new DfuZipFile(
                Path.GetFileName(pair.Second),
                InputFile.ReadBytes(pair.Second),
                (int)Flags.ParseNumber(pair.First, "An index", byte.MaxValue)
            )
            {
                Board = parsed.GetValue(board),
                Soc = parsed.GetValue(soc),
            });
            var zip = new DfuZip([.. files])
            {
                Name = parsed.GetValue(name),
                Time = given.Max(pair => File.GetLastWriteTimeUtc(pair.Second)),
            };
            parsed.Write(parsed.GetValue(output)!, zip.ToBytes());
        });
        return command;
    }

    private static Command Dongle()
    {
        var command = new Command(
            "dongle",
            "The DFU package for the nRF52840 Dongle's bootloader, as nrfutil makes it."
        );
        var input = command.Positional<string>("APPLICATION", "Intel HEX, ELF or a binary.");
        var output = Output(command);
        var version = command.Number<uint>("--application-version", "Default: 1.");
        var hardware = command.Number<uint>("--hw-version", "Default: 52.");
        var softDevices = command.Text(
            "--sd-req",
            "ID,…",
            "The SoftDevices that the firmware works with. Default: 0, for none."
        );
        var key = command.Text(
            "--key",
            "PEM",
            "A P-256 key, for a bootloader that asks for a signature.",
            "-k",
            "--key-file"
        );
        command.SetAction(
            async (parsed, cancellation) =>
            {
                parsed.ProtectKeys(parsed.GetValue(output), key);
                var defaults = new DongleRequirements();
                var requirements = new DongleRequirements
                {
                    FirmwareVersion = parsed.GetValue(version) ?? defaults.FirmwareVersion,
                    HardwareVersion = parsed.GetValue(hardware) ?? defaults.HardwareVersion,
                    SoftDevices = parsed.GetValue(softDevices) is { } ids
                        ? [.. ids.Split(',').Select(id => Flags.ParseNumber(id, "A SoftDevice id"))]
                        : defaults.SoftDevices,
                };
                var application = FirmwareFile.LoadProgram(parsed.GetValue(input)!);
                var image = await DongleImage.CreateAsync(
                    application,
                    requirements,
                    parsed.PrivateKey(key),
                    cancellation
                );
                parsed.Write(parsed.GetValue(output)!, new DonglePackage([image]).ToBytes());
            }
        );
        return command;
    }

    private static Command TelinkLzma()
    {
        var command = new Command(
            "telink-lzma",
            "Telink's compressed update: a signed image, compressed and signed again."
        );
        var input = command.Positional<string>("IMAGE", "The signed application, zephyr.signed.bin.");
        var output = Output(command);
        var dictionary = command
            .Size("--dictionary-size", "The bootloader's CONFIG_COMPRESS_LZMA_DICTIONARY_SIZE.")
            .Needed();
        var slotSize = command.Size("--slot-size", "The secondary slot's size.", "-S").Needed();
        var key = command.Key("The key that signed the application.");
        command.SetAction(
            async (parsed, cancellation) =>
            {
                parsed.ProtectKeys(parsed.GetValue(output), key);
                var update = await TelinkImage.CompressAsync(
                    McubootImage.Load(parsed.GetValue(input)!),
                    int.CreateSaturating(parsed.GetValue(dictionary)!.Value),
                    parsed.GetValue(slotSize)!.Value,
                    parsed.PrivateKey(key),
                    cancellation
                );
                parsed.Write(parsed.GetValue(output)!, update.ToBinary());
            }
        );
        return command;
    }

    private static Argument<string> Output(Command command) => command.Positional<string>("OUT", "The file to write.");
}
