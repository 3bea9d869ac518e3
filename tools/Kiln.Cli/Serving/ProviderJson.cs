using System.Text.Json.Nodes;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Matter;
using Kiln.Matter.Clusters;
using Kiln.Matter.Commissioning;
using Kiln.Ota;

namespace Kiln.Cli.Serving;

/// <summary>A provider's events as JSON.</summary>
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
                    .With("interfaces", Json.Texts(ready.Interfaces))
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
            NoUpdate none => ("noUpdate", Query(none.Query).With("reasons", Json.Texts(none.Reasons))),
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
                Peer(asked.Device)
                    .With("softwareVersion", asked.Version)
                    .With("action", EnumNames.Of(asked.Action))
                    .With("reason", asked.Reason)
            ),
            UpdateApplied applied => ("applied", Peer(applied.Device).With("softwareVersion", applied.Version)),
            DeviceQueued queued => (
                "busy",
                Query(queued.Query).With("delaySeconds", queued.Delay.TotalSeconds).With("place", queued.Place)
            ),
            ImageAdded added => ("imageAdded", Image(added.Image)),
            ImageRemoved removed => ("imageRemoved", Image(removed.Image)),
            ImageSkipped skipped => (
                "imageSkipped",
                new JsonObject { ["path"] = skipped.Path, ["reason"] = skipped.Reason }
            ),
            UpdateBegan began => (
                "announcing",
                Peer(began.Device)
                    .With("name", began.Name)
                    .With("softwareVersion", began.Version)
                    .With("image", Image(began.Image))
            ),
            StageReached reached => ("stage", Peer(reached.Device).With("stage", EnumNames.Of(reached.Stage))),
            UpdateEnded ended => ("result", Result(ended.Result)),
            WaveBegan wave => (
                "wave",
                new JsonObject { ["nodes"] = Json.Texts(wave.Nodes.Select(Json.Id)), ["canary"] = wave.IsCanary }
            ),
            RolloutPaused => ("paused", []),
            _ => null,
        };

    public static JsonObject Result(UpdateResult result) =>
        new()
        {
            ["node"] = Json.Id(result.NodeId),
            ["outcome"] = EnumNames.Of(result.Outcome),
            ["stage"] = EnumNames.Of(result.Stage),
            ["from"] = result.From,
            ["softwareVersion"] = result.Version,
            ["message"] = result.Message,
        };

    public static JsonObject Rollout(RolloutStatus status) =>
        new()
        {
            ["state"] = EnumNames.Of(status.State),
            ["failures"] = status.Failures,
            ["maxFailures"] = status.Plan.MaxFailures,
            ["images"] = Json.Texts(status.Images),
            ["pending"] = Json.Texts(status.Pending.Select(Json.Id)),
            ["results"] = Json.ArrayOf(status.Results, Result),
        };

    public static JsonObject Pairing(PairingCode code) =>
        new()
        {
            ["passcode"] = code.Passcode,
            ["discriminator"] = code.Discriminator,
            ["qrCode"] = code.QrCode,
            ["manualCode"] = code.ManualCode,
            ["chipTool"] = ProviderText.PairCommand(code),
        };

    public static JsonObject Peer(PeerId peer) =>
        new() { ["fabric"] = Json.Id(peer.Fabric), ["node"] = Json.Id(peer.Node) };

    private static JsonObject Fabric(FabricInfo fabric) =>
        Peer(fabric.Self)
            .With("fabricId", Json.Id(fabric.FabricId))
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

    public static JsonObject Image(ServedImage image) =>
        new()
        {
            ["path"] = image.Path,
            ["vendorId"] = image.Header.VendorId,
            ["productId"] = image.Header.ProductId,
            ["softwareVersion"] = image.Header.SoftwareVersion,
            ["softwareVersionString"] = image.Header.SoftwareVersionString,
            ["size"] = image.File.Bytes.Length,
            ["sha256"] = image.Sha256,
            ["board"] = image.Board,
            ["withdrawn"] = image.Withdrawal,
        };
}
