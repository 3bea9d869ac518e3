using System.Text.Json.Nodes;
using Kiln.Matter;
using Kiln.Matter.Clusters;
using Kiln.Matter.Commissioning;
using Kiln.Ota;

namespace Kiln.Cli.Serving;

/// <summary>A provider's events as JSON. 64-bit ids are hexadecimal text, since many readers would round a number.</summary>
internal static class ProviderJson
{
    public static (string Name, JsonObject Fields)? Of(NodeEvent happened, ImageSet images) =>
        happened switch
        {
            NodeReady ready => (
                "ready",
                Pairing(ready.Code)
                    .With("port", ready.Port)
                    .With("pairable", ready.Pairable)
                    .With("interfaces", Texts(ready.Interfaces))
                    .With("fabrics", new JsonArray([.. ready.Fabrics.Select(Fabric)]))
                    .With("images", new JsonArray([.. images.All.Select(Image)]))
            ),
            PairingOpened opened => ("pairingOpened", opened.Code is { } code ? Pairing(code) : []),
            PairingClosed => ("pairingClosed", []),
            FabricJoined joined => ("paired", Fabric(joined.Fabric)),
            FabricLeft left => ("unpaired", Fabric(left.Fabric)),
            CommandRefused refused => (
                "refused",
                Peer(refused.Peer)
                    .With("endpoint", refused.Endpoint)
                    .With("cluster", refused.Cluster)
                    .With("command", refused.Command)
            ),
            UpdateOffered offered => ("offered", Query(offered.Query).With("image", Image(offered.Image))),
            NoUpdate none => ("noUpdate", Query(none.Query).With("reasons", Texts(none.Reasons))),
            TransferProgressed going => ("downloading", Transfer(going.Device, going.Image, going.Bytes)),
            TransferCompleted done => (
                "downloaded",
                Transfer(done.Device, done.Image, done.Image.File.Bytes.Length)
                    .With("seconds", Math.Round(done.Elapsed.TotalSeconds, 3))
            ),
            TransferFailed failed => (
                "downloadFailed",
                Transfer(failed.Device, failed.Image, failed.Bytes).With("reason", failed.Reason)
            ),
            ApplyRequested asked => (
                "applyRequested",
                Peer(asked.Device).With("softwareVersion", asked.Version).With("allowed", asked.Allowed)
            ),
            UpdateApplied applied => ("applied", Peer(applied.Device).With("softwareVersion", applied.Version)),
            _ => null,
        };

    private static JsonObject With(this JsonObject fields, string name, JsonNode? value)
    {
        fields.Add(name, value);
        return fields;
    }

    private static JsonArray Texts(IEnumerable<string> texts) => new([.. texts.Select(text => JsonValue.Create(text))]);

    private static JsonObject Pairing(PairingCode code) =>
        new()
        {
            ["passcode"] = code.Passcode,
            ["discriminator"] = code.Discriminator,
            ["qrCode"] = code.QrCode,
            ["manualCode"] = code.ManualCode,
            ["chipTool"] = ProviderText.PairCommand(code),
        };

    private static JsonObject Peer(PeerId peer) =>
        new() { ["fabric"] = $"0x{peer.Fabric:X16}", ["node"] = $"0x{peer.Node:X16}" };

    private static JsonObject Fabric(FabricInfo fabric) =>
        Peer(fabric.Self)
            .With("fabricId", $"0x{fabric.FabricId:X16}")
            .With("vendorId", fabric.VendorId)
            .With("label", fabric.Label);

    private static JsonObject Query(ImageQuery query) =>
        Peer(query.Requestor)
            .With("vendorId", query.VendorId)
            .With("productId", query.ProductId)
            .With("softwareVersion", query.SoftwareVersion);

    private static JsonObject Transfer(PeerId device, ServedImage image, long bytes) =>
        Peer(device)
            .With("softwareVersion", image.Header.SoftwareVersion)
            .With("bytes", bytes)
            .With("size", image.File.Bytes.Length);

    private static JsonObject Image(ServedImage image) =>
        new()
        {
            ["path"] = image.Path,
            ["vendorId"] = image.Header.VendorId,
            ["productId"] = image.Header.ProductId,
            ["softwareVersion"] = image.Header.SoftwareVersion,
            ["softwareVersionString"] = image.Header.SoftwareVersionString,
            ["size"] = image.File.Bytes.Length,
        };
}
