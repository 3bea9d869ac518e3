using System.Text;
using Kiln.Matter.Interaction;
using Kiln.Matter.Networks;
using Kiln.Matter.Tlv;

namespace Kiln.Matter.Clusters;

/// <summary>The Ethernet form, which tells a commissioner that there is no network to set up.</summary>
internal sealed class NetworkCommissioningCluster : Cluster
{
    public NetworkCommissioningCluster()
        : base(ClusterIds.NetworkCommissioning, revision: 2, (uint)NetworkFeatures.Ethernet)
    {
        const uint MaxNetworks = 0,
            Networks = 1,
            InterfaceEnabled = 4,
            LastStatus = 5,
            LastNetworkId = 6,
            LastConnectError = 7;
        Add(ForAdministrators(MaxNetworks, writer => writer.UInt(default, 1)));
        Add(
            ForAdministrators(Networks, writer =>
                writer
                    .StartArray()
                    .StartStructure()
                    .Bytes(0, Encoding.ASCII.GetBytes("host"))
                    .Boolean(1, true)
                    .End()
                    .End()
            )
        );
        Add(
            new AttributeDefinition(InterfaceEnabled, (writer, _) => writer.Boolean(default, true))
            {
                // The host's network is not Kiln's to switch off.
                Write = (_, value) => StatusException.ThrowUnless(value.AsBoolean(), StatusCode.InvalidAction),
                WritePrivilege = Privilege.Administer,
            }
        );
        foreach (var never in (uint[])[LastStatus, LastNetworkId, LastConnectError])
        {
            Add(ForAdministrators(never, writer => writer.Null(default)));
        }
    }

    public static AttributeDefinition ForAdministrators(uint id, Action<TlvWriter> read) =>
        new(id, (writer, _) => read(writer)) { ReadPrivilege = Privilege.Administer };
}
