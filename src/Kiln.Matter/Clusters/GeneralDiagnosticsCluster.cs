using System.Net;
using System.Net.Sockets;
using Kiln.Matter.Interaction;
using Kiln.Matter.Runtime;
using Kiln.Matter.Tlv;
using Kiln.Matter.Transport;

namespace Kiln.Matter.Clusters;

internal sealed class GeneralDiagnosticsCluster : Cluster
{
    public const uint NetworkInterfaces = 0;

    private const uint BootReasonEvent = 3;

    public GeneralDiagnosticsCluster(EventLoop loop, uint bootCount, Func<IEnumerable<NetworkLink>> links)
        : base(ClusterIds.GeneralDiagnostics, revision: 2)
    {
        const uint RebootCount = 1,
            UpTime = 2,
            TestEventTriggersEnabled = 8;
        const uint TestEventTrigger = 0,
            TimeSnapshot = 1,
            TimeSnapshotResponse = 2;
        var booted = loop.Now;
        AddValue(NetworkInterfaces, writer => writer.Array(default, links().Take(8), WriteInterface));
        AddNumber(RebootCount, () => Math.Min(bootCount - 1, ushort.MaxValue));
        AddNumber(UpTime, () => (ulong)(loop.Now - booted).TotalSeconds);
        AddValue(TestEventTriggersEnabled, writer => writer.Boolean(default, false));
        // With triggers off, every enable key is a wrong one.
        Add(
            new CommandDefinition(TestEventTrigger, null, Privilege.Manage, _ =>
                throw new StatusException(StatusCode.ConstraintError)
            )
        );
        Add(
            new CommandDefinition(TimeSnapshot, TimeSnapshotResponse, Privilege.Operate, call =>
                call.Response.UInt(0, (ulong)(loop.Now - booted).TotalMilliseconds).Null(1)
            )
        );
        Events.Add(BootReasonEvent, Privilege.View);
    }

    public void RecordBoot()
    {
        const byte Unspecified = 0;
        Raise(BootReasonEvent, EventPriority.Critical, writer => writer.UInt(0, Unspecified));
    }

    private static void WriteInterface(TlvWriter writer, NetworkLink link)
    {
        const byte WiFi = 1,
            Ethernet = 2;
        void WriteAddress(TlvWriter list, IPAddress address) => list.Bytes(default, address.GetAddressBytes());
        writer
            .StartStructure()
            .String(0, string.Concat(link.Name.Where(char.IsAscii).Take(32)))
            .Boolean(1, true)
            .Null(2)
            .Null(3)
            .Bytes(4, link.HardwareAddress.Length is 6 or 8 ? link.HardwareAddress : new byte[6])
            .Array(5, link.AddressesOf(AddressFamily.InterNetwork).Take(4), WriteAddress)
            .Array(6, link.AddressesOf(AddressFamily.InterNetworkV6).Take(8), WriteAddress)
            .UInt(7, link.IsWireless ? WiFi : Ethernet)
            .End();
    }
}
