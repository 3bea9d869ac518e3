using System.CommandLine;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Images;

namespace Kiln.Cli.Images;

internal sealed class SignCommand(Command command)
{
    private readonly Argument<string> _input = command.Positional<string>(
        "INFILE",
        "The firmware, as a binary or Intel HEX."
    );
    private readonly Argument<string> _output = command.Positional<string>("OUTFILE", "Intel HEX if it ends in .hex.");
    private readonly Option<string?> _key = command.Key("The private key. Without one, the image has a hash only.");
    private readonly SignFlags _flags = new(command);
    private readonly Option<uint?> _hexAddress = command.Number<uint>(
        "--hex-addr",
        "The slot's address in a HEX file.",
        "-x"
    );
    private readonly Option<string?> _signature = command.Text(
        "--fix-sig",
        "FILE",
        "A signature that was made elsewhere."
    );
    private readonly Option<string?> _signatureKey = command.Text(
        "--fix-sig-pubkey",
        "PEM",
        "The public key of that signature."
    );
    private readonly Option<string?> _signatureOutput = command.Text(
        "--sig-out",
        "FILE",
        "Also write the signature, as Base64."
    );

    private readonly Option<string?> _vector = command.Word(
        "--vector-to-sign",
        "payload|digest",
        "Write what is to be signed elsewhere, instead of an image."
    );

    public static Command Create()
    {
        var command = new Command("sign", "Make an MCUboot image.") { Aliases = { "create" } };
        var sign = new SignCommand(command);

        // A local key signs at once, and an asynchronous action would set up signal handling first.
        command.SetAction(parsed => sign.RunAsync(parsed).GetAwaiter().GetResult());
        return command;
    }

    private async Task RunAsync(ParseResult parsed)
    {
        var (output, signatureOutput) = (parsed.GetValue(_output)!, parsed.GetValue(_signatureOutput));
        RefuseConflicts(parsed);
        parsed.ProtectKeys(output, _key, _signatureKey, _flags.EncryptionKey);
        parsed.ProtectKeys(signatureOutput, _key, _signatureKey, _flags.EncryptionKey);
        var options = _flags.Read(parsed);
        var firmware = FirmwareFile.Load(parsed.GetValue(_input)!);
        if (!firmware.HasAddress && firmware.Memory.Segments is [var only] && ElfImage.Matches(only.Data.Span))
        {
            Terminal.Warn(
                $"{firmware.Memory.Name} is an ELF file, and is signed whole. A device usually needs its .bin or .hex."
            );
        }

        if (parsed.GetValue(_vector) is { } vector)
        {
            var request = McubootSigner.Prepare(
                firmware.Memory,
                options,
                parsed.PublicKey(_key) ?? parsed.PublicKey(_signatureKey)
            );
            parsed.Write(output, (vector == "digest" ? request.Digest : request.Payload).Span);
            return;
        }

        var address = parsed.GetValue(_hexAddress);
        if (FirmwareFile.IsHexName(output) && !firmware.HasAddress && address is null)
        {
            throw new InputException(
                $"{output} needs an address, which {firmware.Memory.Name} does not have. Give --hex-addr."
            );
        }

        IImageSigner? signer = parsed.GetValue(_signature) is { } file
            ? FixedSigner.Load(parsed.PublicKey(_signatureKey)!, file)
            : parsed.PrivateKey(_key);
        var signed = await McubootSigner.SignAsync(firmware.Memory, options, signer);
        signed.Save(output, address);
        if (signatureOutput is not null)
        {
            AtomicFile.WriteText(signatureOutput, Convert.ToBase64String(signed.Signature.Span));
        }

        Report(parsed, output, signed.Image, options);
    }

    private void RefuseConflicts(ParseResult parsed)
    {
        bool Has(Option option) => parsed.GetResult(option) is { Implicit: false };
        var problem =
            Has(_signature) && Has(_key) ? "Use --key or --fix-sig, not both."
            : Has(_signature) && !Has(_signatureKey) ? "--fix-sig needs the signature's public key in --fix-sig-pubkey."
            : Has(_signatureKey) && !Has(_signature) && !Has(_vector)
                ? "--fix-sig-pubkey needs --fix-sig or --vector-to-sign."
            : Has(_signatureOutput) && (Has(_vector) || !(Has(_key) || Has(_signature)))
                ? "--sig-out needs a signed image."
            : parsed.GetValue(_vector) == "digest" && _flags.IsPure(parsed)
                ? "A pure signature covers the payload. Use --vector-to-sign payload."
            : null;
        if (problem is not null)
        {
            throw new InputException(problem);
        }
    }

    private static void Report(ParseResult parsed, string output, McubootImage image, McubootOptions options)
    {
        if (SampleKeys.WarningFor(image.KeyHash.Span) is { } warning)
        {
            Terminal.Warn(warning);
        }

        if (options.Compression != ImageCompression.None && !image.IsCompressed)
        {
            Terminal.Warn("Compression would not make this image smaller, so it is not compressed.");
        }

        parsed.Wrote(output, document => VerifyCommand.Describe(image, document));
    }
}
