using System.CommandLine;
using Kiln.Cli.Dashboard;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Matter;
using Kiln.Ota;

namespace Kiln.Cli.Serving;

internal static class ServeCommand
{
    public static Command Create()
    {
        var command = new Command("serve", "Serve updates on the LAN as a Matter OTA Provider.");
        var file = command.Text("--filepath", "FILE", "One more image.", "-f");
        var list = command.Text(
            "--otaImageList",
            "JSON",
            "The images of a list in the form of chip-ota-provider-app.",
            "-o"
        );
        var (node, provider, page, forced) = (
            new NodeFlags(command),
            new ProviderFlags(command),
            new DashboardFlags(command),
            new ForcedReplyFlags(command)
        );
        command.SetAction(
            async (parsed, stop) =>
            {
                using var ledger = new Ledger(node.State(parsed));
                string[] more = parsed.GetValue(file) is { } one ? [one] : [];
                var images =
                    parsed.GetValue(list) is not { } listed ? provider.Library(parsed, ledger, more)
                    : more.Length + provider.Paths(parsed).Length == 0 ? ImageLibrary.OfList(listed, ledger)
                    : throw new InputException("Name either an image list or images, not both.");
                var status = new StatusSource(ledger, images);
                await using var dashboard = await page.StartAsync(parsed, status, stop);
                using var printer = new EventPrinter(parsed.WantsJson(), images, new DeviceLog(ledger))
                {
                    DashboardUrl = dashboard?.Url,
                };
                var events = new InlineProgress<NodeEvent>(happened =>
                {
                    status.Note(happened);
                    printer.Report(happened);
                });
                await new OtaProvider(ledger, images, parsed.Logger())
                {
                    Node = node.Read(parsed),
                    Options = provider.Options(parsed) with { Forced = forced.Read(parsed) },
                }.RunAsync(events, stop);
            }
        );
        return command;
    }
}
