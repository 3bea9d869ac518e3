using Kiln.Core;
using Kiln.Matter;
using Kiln.Matter.Clusters;
using Kiln.Matter.Commissioning;

namespace Kiln.Ota;

/// <summary>A provider's events in words, for the command and the graph alike. The caller escapes and prints them.</summary>
public static class ProviderText
{
    /// <summary>The chip-tool line that pairs the provider as node 1.</summary>
    public static string PairCommand(PairingCode code) =>
        $"chip-tool pairing onnetwork-long 1 {code.Passcode} {code.Discriminator}";

    public static IEnumerable<string> Describe(NodeEvent happened, ImageSet images) =>
        happened switch
        {
            NodeReady ready =>
            [
                .. images.All.Where(image => image.Withdrawal is null).Select(Describe),
                .. Describe(ready),
            ],
            PairingOpened { Code: { } code } => HowToPair(code),
            PairingOpened => ["An administrator opened the pairing window."],
            PairingClosed => ["The pairing window is closed."],
            FabricJoined { Fabric: var fabric } =>
            [
                $"Joined fabric {fabric.Self.Fabric:X16} as node {fabric.Self.Node}.",
            ],
            FabricLeft { Fabric: var fabric } => [$"Left fabric {fabric.Self.Fabric:X16}."],
            CommandRefused refused =>
            [
                $"Node {refused.Peer.Node} was refused: the access list does not let it use cluster 0x{refused.Cluster:X2}. Grant it in the ACL.",
            ],
            UpdateOffered offered =>
            [
                $"{Asker(offered.Query)} is offered {offered.Image.Header.SoftwareVersionString}.",
            ],
            NoUpdate none => [$"{Asker(none.Query)} has no update.", .. none.Reasons.Select(reason => "  " + reason)],
            TransferProgressed going =>
            [
                $"Node {going.Device.Node} is downloading: {100 * going.Bytes / going.Image.File.Bytes.Length}%",
            ],
            TransferCompleted done =>
            [
                $"Node {done.Device.Node} downloaded {done.Image.File.Bytes.Length:N0} bytes in {done.Elapsed.TotalSeconds:0.0} s.",
            ],
            TransferFailed failed =>
            [
                $"The download by node {failed.Device.Node} failed after {failed.Bytes:N0} bytes: {failed.Reason}.",
            ],
            ApplyRequested { Action: ApplyAction.Proceed } asked =>
            [
                $"Node {asked.Device.Node} is applying version {Versions.Text(asked.Version)}.",
            ],
            ApplyRequested asked =>
            [
                $"Node {asked.Device.Node} may not apply version {Versions.Text(asked.Version)}: {asked.Reason ?? "the reply was forced"}.",
            ],
            DeviceQueued queued =>
            [
                $"{Asker(queued.Query)} is number {queued.Place} in line, and told to ask again in {queued.Delay.TotalSeconds:0} s.",
            ],
            ImageAdded added => [Describe(added.Image)],
            ImageRemoved removed =>
            [
                $"No longer serving {removed.Image.Header.SoftwareVersionString}: {removed.Image.Path}",
            ],
            ImageSkipped skipped => [$"Skipping {skipped.Path} for now. {skipped.Reason}"],
            UpdateBegan began =>
            [
                $"Node {began.Device.Node} ({began.Name}) runs {Versions.Text(began.Version)}. Announcing {began.Image.Header.SoftwareVersionString}.",
            ],
            StageReached { Stage: UpdateStage.Query } reached => [$"Node {reached.Device.Node} has connected."],
            UpdateEnded ended => [ended.Result.Message],
            WaveBegan wave => [$"{(wave.IsCanary ? "Canary" : "Wave")}: node {string.Join(", ", wave.Nodes)}."],
            RolloutPaused => ["The roll-out is paused. 'kiln rollout resume' goes on with it."],
            UpdateApplied applied =>
            [
                $"Node {applied.Device.Node} says that it has booted version {Versions.Text(applied.Version)}.",
            ],
            _ => [],
        };

    private static string Describe(ServedImage image) =>
        $"Serving {image.Header.SoftwareVersionString} for vendor 0x{image.Header.VendorId:X4}, product 0x{image.Header.ProductId:X4}: {image.Path}";

    private static IEnumerable<string> Describe(NodeReady ready) =>
        [
            ready.Interfaces.Count > 0
                ? $"Listening on UDP port {ready.Port}, advertised on {string.Join(", ", ready.Interfaces)}."
                : $"Listening on UDP port {ready.Port}. No network interface is up yet, so no device can find it.",
            .. ready.Fabrics.Select(fabric => $"Paired as node {fabric.Self.Node} of fabric {fabric.Self.Fabric:X16}."),
            .. ready.Pairable ? HowToPair(ready.Code) : ["To pair with another administrator, start with --pair."],
        ];

    public static IEnumerable<string> Codes(PairingCode code) =>
        [.. QrDrawing.Lines(code.QrCode), "", $"QR code:      {code.QrCode}", $"Manual code:  {code.ManualCode}"];

    private static IEnumerable<string> HowToPair(PairingCode code) =>
        [
            "",
            .. Codes(code),
            "",
            "Pair it within 15 minutes, and announce it to a device (here node 2):",
            "  " + PairCommand(code),
            "  chip-tool otasoftwareupdaterequestor announce-otaprovider 1 0 0 0 2 0",
            "",
        ];

    private static string Asker(ImageQuery query) =>
        $"Node {query.Requestor.Node} (vendor 0x{query.VendorId:X4}, product 0x{query.ProductId:X4}, version {Versions.Text(query.SoftwareVersion)})";
}
