using System.CommandLine;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Matter;
using Kiln.Matter.Commissioning;
using Kiln.Ota;

namespace Kiln.Cli.Serving;

internal static class ServeCommand
{
    public static Command Create()
    {
        var paths = new Argument<string[]>("FILE|DIR")
        {
            Description = ".ota files, releases, or folders that hold them. Default: the published releases.",
        };
        var port = CommonOptions.Number<ushort>(
            "--port",
            $"The UDP port; 0 takes a free one. Default: {NodeOptions.DefaultPort}."
        );
        var passcode = CommonOptions.Number<uint>(
            "--passcode",
            "The passcode to pair with. Default: a random one.",
            1,
            PairingCode.MaxPasscode
        );
        var discriminator = CommonOptions.Number<ushort>(
            "--discriminator",
            "The number by which a commissioner finds it. Default: a random one.",
            max: PairingCode.MaxDiscriminator
        );
        var networkInterface = new Option<string?>("--interface")
        {
            Description = "Serve only this network interface.",
            HelpName = "NAME",
        };
        var pair = new Option<bool>("--pair") { Description = "Accept another administrator even if already paired." };
        var command = new Command("serve", "Serve updates on the LAN as a Matter OTA Provider.")
        {
            paths,
            port,
            passcode,
            discriminator,
            networkInterface,
            pair,
        };
        command.SetAction(
            (parsed, stop) =>
            {
                var images = parsed.GetValue(paths) is [_, ..] named
                    ? ImageSet.Load(named)
                    : new Catalog(parsed.State()).Images();
                var options = new NodeOptions
                {
                    Port = parsed.GetValue(port) ?? NodeOptions.DefaultPort,
                    Passcode = parsed.GetValue(passcode),
                    Discriminator = parsed.GetValue(discriminator),
                    Interface = parsed.GetValue(networkInterface),
                    PairAgain = parsed.GetValue(pair),
                };
                var events = new InlineProgress<NodeEvent>(happened => Print(happened, images, parsed.WantsJson()));
                return OtaProvider.RunAsync(parsed.State(), images, options, events, parsed.Logger(), stop);
            }
        );
        return command;
    }

    private static void Print(NodeEvent happened, ImageSet images, bool json)
    {
        if (!json)
        {
            ProviderText.Describe(happened, images).ToList().ForEach(Terminal.Line);
        }
        else if (ProviderJson.Of(happened, images) is var (name, fields))
        {
            Terminal.Event(name, fields);
        }
    }
}
