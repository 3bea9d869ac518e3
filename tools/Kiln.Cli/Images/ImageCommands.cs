using System.CommandLine;
using Kiln.Cli.Factory;

namespace Kiln.Cli.Images;

internal static class ImageCommands
{
    public static Command[] All() =>
        [Image(), OtaCommands.Create(), InspectCommand.Create(), FactoryDataCommand.Create()];

    private static Command Image() =>
        new("image", "Make keys, and sign, verify and pack MCUboot images, with imgtool's verbs and flags.")
        {
            KeyCommands.Keygen(),
            KeyCommands.GetPub(),
            KeyCommands.GetPubHash(),
            KeyCommands.GetPriv(),
            KeyCommands.KeyInfo(),
            SignCommand.Create(),
            VerifyCommand.Create(),
            DumpInfoCommand.Create(),
            PackCommands.Merge(),
            PackCommands.Pack(),
        };
}
