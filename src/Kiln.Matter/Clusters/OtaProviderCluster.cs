using Kiln.Matter.Interaction;
using Kiln.Matter.Storage;

namespace Kiln.Matter.Clusters;

/// <summary>The wire side of OTA Software Update Provider. Every decision is the update source's.</summary>
internal sealed class OtaProviderCluster : Cluster
{
    public const uint ClusterId = 0x29;

    public static readonly DeviceType DeviceType = new(0x14, 1);

    private readonly IUpdateSource _source;
    private readonly FabricTable _fabrics;

    public OtaProviderCluster(IUpdateSource source, FabricTable fabrics)
        : base(ClusterId, revision: 1)
    {
        (_source, _fabrics) = (source, fabrics);
        Add(new CommandDefinition(0, 1, Privilege.Operate, QueryImage));
        Add(new CommandDefinition(2, 3, Privilege.Operate, ApplyUpdateRequest));
        Add(
            new CommandDefinition(4, null, Privilege.Operate, call =>
                source.OnApplied(Requestor(call), Token(call), call.Fields[1].AsUInt32())
            )
        );
    }

    private static byte[] Token(Invocation call) => call.Fields[0].AsBytes(8, 32);

    private void QueryImage(Invocation call)
    {
        const byte UpdateAvailable = 0,
            NotAvailable = 2,
            ProtocolNotSupported = 3;
        const byte SynchronousBdx = 0;
        var query = new ImageQuery(
            Requestor(call),
            call.Fields[0].AsUInt16(),
            call.Fields[1].AsUInt16(),
            call.Fields[2].AsUInt32()
        );
        if (!call.Fields[3].AsArray().Any(protocol => protocol.AsByte() == SynchronousBdx))
        {
            call.Response.UInt(0, ProtocolNotSupported);
        }
        else if (_source.Query(query) is { } offer)
        {
            call.Response.UInt(0, UpdateAvailable)
                .UInt(1, 0)
                .String(2, $"bdx://{call.Session.LocalNodeId:X16}/{offer.Designator}")
                .UInt(3, offer.SoftwareVersion)
                .String(4, offer.SoftwareVersionText)
                .Bytes(5, offer.Token.Span);
        }
        else
        {
            call.Response.UInt(0, NotAvailable);
        }
    }

    private void ApplyUpdateRequest(Invocation call)
    {
        const byte Proceed = 0,
            Discontinue = 2;
        var allowed = _source.MayApply(Requestor(call), Token(call), call.Fields[1].AsUInt32());
        call.Response.UInt(0, allowed ? Proceed : Discontinue).UInt(1, 0);
    }

    private PeerId Requestor(Invocation call) =>
        _fabrics.PeerOf(call.Subject) ?? throw new StatusException(StatusCode.UnsupportedAccess);
}
