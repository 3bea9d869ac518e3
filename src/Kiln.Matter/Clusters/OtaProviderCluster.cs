using Kiln.Matter.Discovery;
using Kiln.Matter.Interaction;
using Kiln.Matter.Security;
using Kiln.Matter.Storage;
using Kiln.Matter.Transport;

namespace Kiln.Matter.Clusters;

/// <summary>The wire side of OTA Software Update Provider. Every decision is the update source's.</summary>
internal sealed class OtaProviderCluster : Cluster
{
    public static readonly DeviceType DeviceType = new(0x14, 1);

    /// <summary>Lets every node of a fabric ask for updates, and do nothing else.</summary>
    public static readonly AccessEntry OpenToFabric = new(
        Privilege.Operate,
        AuthMode.Case,
        [],
        [new(ClusterIds.OtaProvider, 0, null)]
    );

    private readonly IUpdateSource _source;
    private readonly FabricTable _fabrics;
    private readonly MdnsPort _mdns;

    public OtaProviderCluster(IUpdateSource source, FabricTable fabrics, MdnsPort mdns)
        : base(ClusterIds.OtaProvider, revision: 1)
    {
        (_source, _fabrics, _mdns) = (source, fabrics, mdns);
        Add(new CommandDefinition(0, 1, Privilege.Operate, QueryImage));
        Add(new CommandDefinition(2, 3, Privilege.Operate, ApplyUpdateRequest));
        Add(
            new CommandDefinition(4, null, Privilege.Operate, call =>
                source.OnApplied(Requestor(call), Token(call), call.Fields[1].AsUInt32())
            )
        );
    }

    private static byte[] Token(Invocation call) => call.Fields[0].AsBytes(8, 32);

    private static ulong Seconds(TimeSpan delay) => (ulong)Math.Ceiling(delay.TotalSeconds);

    private void QueryImage(Invocation call)
    {
        const byte UpdateAvailable = 0,
            Busy = 1,
            NotAvailable = 2,
            ProtocolNotSupported = 3;
        const byte SynchronousBdx = 0;
        var query = new ImageQuery(
            Requestor(call),
            call.Fields[0].AsUInt16(),
            call.Fields[1].AsUInt16(),
            call.Fields[2].AsUInt32()
        )
        {
            CanAskForConsent = call.Fields.Flag(6),
            Mesh = call.Session.Address.EndPoint is { } peer ? Meshes.Of(peer.Address, _mdns.Links) : null,
        };
        if (!call.Fields[3].AsArray().Any(protocol => protocol.AsByte() == SynchronousBdx))
        {
            call.Response.UInt(0, ProtocolNotSupported);
            return;
        }

        switch (_source.Query(query))
        {
            case QueryAnswer.Offer offer:
                call.Response.UInt(0, UpdateAvailable)
                    .UInt(1, 0)
                    .String(2, offer.Uri ?? $"bdx://{call.Session.LocalNodeId:X16}/{offer.Designator}")
                    .UInt(3, offer.SoftwareVersion)
                    .String(4, offer.SoftwareVersionText)
                    .Bytes(5, offer.Token.Span)
                    .Boolean(6, offer.NeedsConsent);
                break;
            case QueryAnswer.Busy busy:
                call.Response.UInt(0, Busy).UInt(1, Seconds(busy.Delay));
                break;
            case QueryAnswer.NotAvailable:
                call.Response.UInt(0, NotAvailable);
                break;
            default:
                call.IsIgnored = true;
                break;
        }
    }

    private void ApplyUpdateRequest(Invocation call)
    {
        var answer = _source.MayApply(Requestor(call), Token(call), call.Fields[1].AsUInt32());
        call.IsIgnored = answer is null;
        call.Response.UInt(0, (ulong)(answer?.Action ?? 0)).UInt(1, Seconds(answer?.Delay ?? default));
    }

    private PeerId Requestor(Invocation call) =>
        _fabrics.PeerOf(call.Subject) ?? throw new StatusException(StatusCode.UnsupportedAccess);
}
