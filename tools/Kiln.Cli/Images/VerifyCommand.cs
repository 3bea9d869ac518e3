using System.CommandLine;
using System.Text.Json.Nodes;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Images;

namespace Kiln.Cli.Images;

internal static class VerifyCommand
{
    public static Command Create()
    {
        var command = new Command("verify", "Check an image's hash and, with a key, its signature.");
        var file = command.Positional<string>("IMGFILE", "A binary or Intel HEX.");
        var key = command.Key("A public or private key.");
        var decryptionKey = command.DecryptionKey();
        command.SetAction(parsed =>
        {
            var publicKey = parsed.PublicKey(key);
            var image = Verified(parsed.GetValue(file)!, publicKey, parsed.PrivateKey(decryptionKey));
            if (parsed.WantsJson())
            {
                Terminal.Document(Describe(image, new JsonObject { ["signatureVerified"] = publicKey is not null }));
                return;
            }

            // Scripts look for imgtool's lines.
            Outputs.Lines([
                "Image was correctly validated",
                $"Image version: {image.Version}",
                $"Image digest: {image.Digest.Hex()}",
            ]);
            if (image.IsSigned && publicKey is null)
            {
                Terminal.Warn("Only the hash was checked. Give --key to check the signature.");
            }
        });
        return command;
    }

    public static JsonObject Describe(McubootImage image, JsonObject document)
    {
        document["version"] = image.Version.ToString();
        document["imageSize"] = image.Bytes.Length;
        document["digest"] = image.Digest.Hex();
        document["keyHash"] = image.KeyHash.IsEmpty ? null : image.KeyHash.Hex();
        return document;
    }

    // Here damage is the check's result, not bad input.
    private static McubootImage Verified(string path, PublicImageKey? key, PrivateImageKey? decryptionKey)
    {
        try
        {
            var image = McubootImage.Load(path);
            image.VerifyAll(key, decryptionKey);
            return image;
        }
        catch (DamagedDataException error)
        {
            throw new KilnException(error.Message, error);
        }
    }
}
