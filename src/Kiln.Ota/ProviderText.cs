using Kiln.Core;
using Kiln.Matter;
using Kiln.Matter.Clusters;
using Kiln.Matter.Commissioning;

namespace Kiln.Ota;

/// <summary>A provider's events in words, for the command and the graph alike. The caller escapes and prints them.</summary>
public static class ProviderText
{
    private const string GrantOperate = """
        chip-tool accesscontrol write acl '[{"fabricIndex":1,"privilege":5,"authMode":2,"subjects":[112233],"targets":null},{"fabricIndex":1,"privilege":3,"authMode":2,"subjects":null,"targets":[{"cluster":41,"endpoint":0,"deviceType":null}]}]' 1 0
        """;

    /// <summary>The chip-tool line that pairs the provider as node 1.</summary>
    public static string PairCommand(PairingCode code) =>
        $"chip-tool pairing onnetwork-long 1 {code.Passcode} {code.Discriminator}";

    public static IEnumerable<string> Describe(NodeEvent happened, ImageSet images) =>
        happened switch
        {
            NodeReady ready => [.. images.All.Select(Describe), .. Describe(ready)],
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
            ApplyRequested asked =>
            [
                $"Node {asked.Device.Node} {(asked.Allowed ? "is applying" : "may not apply")} version 0x{asked.Version:X8}.",
            ],
            UpdateApplied applied => [$"Node {applied.Device.Node} now runs version 0x{applied.Version:X8}."],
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

    private static IEnumerable<string> HowToPair(PairingCode code) =>
        [
            "",
            .. QrDrawing.Lines(code.QrCode),
            "",
            $"QR code:      {code.QrCode}",
            $"Manual code:  {code.ManualCode}",
            "",
            "Pair it within 15 minutes, let devices ask it, and announce it to a device (here node 2):",
            "  " + PairCommand(code),
            "  " + GrantOperate,
            "  chip-tool otasoftwareupdaterequestor announce-otaprovider 1 0 0 0 2 0",
            "",
        ];

    private static string Asker(ImageQuery query) =>
        $"Node {query.Requestor.Node} (vendor 0x{query.VendorId:X4}, product 0x{query.ProductId:X4}, version 0x{query.SoftwareVersion:X8})";
}
