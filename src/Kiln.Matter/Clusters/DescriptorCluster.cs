using Kiln.Matter.Interaction;

namespace Kiln.Matter.Clusters;

internal sealed class DescriptorCluster : Cluster
{
    public DescriptorCluster(DataModel model, Endpoint endpoint)
        : base(ClusterIds.Descriptor, revision: 2)
    {
        const uint DeviceTypeList = 0,
            ServerList = 1,
            ClientList = 2,
            PartsList = 3;
        AddValue(DeviceTypeList, writer =>
            writer.Array(default, endpoint.DeviceTypes, (list, type) =>
                list.StartStructure().UInt(0, type.Id).UInt(1, type.Revision).End()
            )
        );
        AddIds(ServerList, () => endpoint.Clusters.Keys);
        AddIds(ClientList, () => endpoint.ClientClusters);
        AddIds(PartsList, () =>
            model.Endpoints.Where(part => endpoint.Id == 0 && part.Id != 0).Select(part => (uint)part.Id)
        );
    }
}
