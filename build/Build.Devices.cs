using System.Runtime.InteropServices;
using Kiln.Core;
using Kiln.Matter;
using Kiln.Matter.Commissioning;
using Kiln.Matter.Controller;
using Kiln.Matter.Networks;
using Kiln.Ota;
using Nuke.Common;

namespace Kiln.Graph;

/// <summary>The targets that take a release to devices over Matter.</summary>
internal sealed partial class Build
{
    [Parameter("For Serve, the UDP port. For Flash, the serial port")]
    public string? Port { get; set; }

    [Parameter("Serve: the passcode to pair with. Default: a random one")]
    public string? Passcode { get; set; }

    [Parameter("Serve: the number by which a commissioner finds it. Default: a random one")]
    public string? Discriminator { get; set; }

    [Parameter("Serve, Update: the one network interface to use")]
    public string? Interface { get; set; }

    [Parameter("Serve: accept another administrator even if already paired")]
    public bool Pair { get; set; }

    [TypedParameter("Update: pair this device first, by its 11-digit code or the MT: text of its QR code")]
    public string? Code { get; set; }

    [TypedParameter("Update: paired devices, by node ids separated by commas")]
    public string? Node { get; set; }

    [TypedParameter("Update: give up after this many seconds")]
    public string? Timeout { get; set; }

    [TypedParameter("Update: the certificates of the attestation authorities to trust")]
    public string? PaaTrustStore { get; set; }

    [Secret]
    [TypedParameter(
        "Update: a new device's Thread network: its dataset in hexadecimal, a file, or a border router's URL"
    )]
    public string? ThreadDataset { get; set; }

    [TypedParameter("Update: a new device's Wi-Fi network, whose password is in KILN_WIFI_PASSWORD")]
    public string? WifiSsid { get; set; }

    [TypedParameter("Update: a network from 'kiln network list'. Default: the one of the device's kind")]
    public string? Network { get; set; }

    [TypedParameter("Flash, Update: the Bluetooth adapter, as hci0, 0 or its address")]
    public string? Adapter { get; set; }

    [TypedParameter("Update: where a new device's radio works, such as DE")]
    public string? Country { get; set; }

    [Parameter("Update: accept the terms and conditions of the device's maker")]
    public bool AcceptTerms { get; set; }

    public Target Serve =>
        _ =>
            _.Description("Serves the board's published releases as a Matter OTA Provider, until interrupted")
                .DependsOn(Publish)
                .OnlyWhenDynamic(() => CanGoOn, BoardIsLeft)
                .Executes(
                    Step(async () =>
                    {
                        var board = Packaged().Only("serve").Board;
                        using var ledger = new Ledger(StateFolder);
                        var images = new ImageCatalog(ledger).Library(board);
                        if (images.Current.All.Count == 0)
                        {
                            throw new InputException($"Nothing is published for {board}. Let Publish run.");
                        }

                        var options = new NodeOptions
                        {
                            Port = (int?)Number(nameof(Port), Port, ushort.MaxValue) ?? NodeOptions.DefaultPort,
                            Passcode = (uint?)Number(nameof(Passcode), Passcode, uint.MaxValue),
                            Discriminator = (ushort?)Number(nameof(Discriminator), Discriminator, ushort.MaxValue),
                            Interface = Interface,
                            PairAgain = Pair,
                        };
                        using PosixSignalRegistration interrupt = StopOn(PosixSignal.SIGINT),
                            terminate = StopOn(PosixSignal.SIGTERM);
                        await new OtaProvider(ledger, images, Logger) { Node = options }.RunAsync(
                            Printer(images),
                            Interrupt.Token
                        );
                    })
                );

    public Target Update =>
        _ =>
            _.Description("Updates devices to the release over Matter, and succeeds when they report its version")
                .DependsOn(Check)
                .After(Flash, Publish, Size)
                .Before(Serve)
                .OnlyWhenDynamic(() => CanGoOn, BoardIsLeft)
                .Executes(
                    Step(async () =>
                    {
                        var pipeline = Packaged();
                        using PosixSignalRegistration interrupt = StopOn(PosixSignal.SIGINT),
                            terminate = StopOn(PosixSignal.SIGTERM);
                        await pipeline.UpdateAsync(await DevicesAsync(), Interface, Printer, Interrupt.Token);
                    })
                );

    private static InlineProgress<NodeEvent> Printer(ImageLibrary images) =>
        new(happened => ProviderText.Describe(happened, images.Current).ToList().ForEach(Print));

    private static PosixSignalRegistration StopOn(PosixSignal signal) =>
        PosixSignalRegistration.Create(signal, context =>
        {
            context.Cancel = true;
            Interrupt.Cancel();
        });

    private async Task<UpdateOrder> DevicesAsync()
    {
        if (Code is null && Items(Node) is [])
        {
            throw new InputException("Name the device to update with --code, or paired ones with --node.");
        }

        return new()
        {
            // The groups of a code that is typed with spaces arrive as several values.
            Code = Code is null ? null : SetupCode.Parse(Code.Replace(',', ' ')),
            Nodes = [.. Items(Node).Select(PairedDevice.ParseId)],
            Commissioning = Code is null ? new() : await CommissioningAsync(),
            Timeout = Number(nameof(Timeout), Timeout, 1_000_000) is { } seconds ? TimeSpan.FromSeconds(seconds) : null,
        };
    }

    private async Task<CommissioningOptions> CommissioningAsync() =>
        new()
        {
            Attestation = new() { TrustStore = PaaTrustStore },
            Country = Country,
            Adapter = Adapter,
            AcceptTerms = AcceptTerms,
            Networks = await new NetworkChoice
            {
                ThreadDataset = ThreadDataset,
                WiFiSsid = WifiSsid,
                StoredName = Network,
            }.ResolveAsync(StateFolder, Interrupt.Token),
        };
}
