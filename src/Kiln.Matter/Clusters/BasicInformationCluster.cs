using Kiln.Matter.Interaction;
using Kiln.Matter.Storage;

namespace Kiln.Matter.Clusters;

internal sealed class BasicInformationCluster : Cluster
{
    public const uint Location = 6;

    private const uint StartUpEvent = 0;
    private const uint LeaveEvent = 2;

    private readonly ProductInfo _product;

    public BasicInformationCluster(ProductInfo product, NodeStore store, FabricTable fabrics)
        : base(ClusterIds.BasicInformation, revision: 3)
    {
        const uint DataModelRevision = 0,
            VendorName = 1,
            VendorId = 2,
            ProductName = 3,
            ProductId = 4,
            NodeLabel = 5;
        const uint HardwareVersion = 7,
            HardwareVersionString = 8,
            SoftwareVersion = 9,
            SoftwareVersionString = 10;
        const uint UniqueId = 18,
            CapabilityMinima = 19,
            SpecificationVersion = 21,
            MaxPathsPerInvoke = 22;
        _product = product;
        AddNumber(DataModelRevision, () => Revisions.DataModel);
        AddText(VendorName, product.VendorName);
        AddNumber(VendorId, () => product.VendorId);
        AddText(ProductName, product.ProductName);
        AddNumber(ProductId, () => product.ProductId);
        Add(
            new AttributeDefinition(NodeLabel, (writer, _) => writer.String(default, store.State.NodeLabel))
            {
                Write = (_, value) => store.Save(store.State with { NodeLabel = value.AsString(0, 32) }),
                WritePrivilege = Privilege.Manage,
            }
        );
        Add(
            new AttributeDefinition(Location, (writer, _) => writer.String(default, store.State.Location))
            {
                Write = (_, value) => store.Save(store.State with { Location = value.AsString(2, 2) }),
                WritePrivilege = Privilege.Administer,
            }
        );
        AddNumber(HardwareVersion, () => 0);
        AddText(HardwareVersionString, "host");
        AddNumber(SoftwareVersion, () => product.SoftwareVersion);
        AddText(SoftwareVersionString, product.SoftwareVersionText);
        AddText(UniqueId, store.State.UniqueId);
        AddValue(CapabilityMinima, writer =>
            writer
                .StartStructure()
                .UInt(0, Messages.SessionTable.MaxPerPeer)
                .UInt(1, InteractionServer.MaxSubscriptionsPerFabric)
                .End()
        );
        AddNumber(SpecificationVersion, () => Revisions.Specification);
        AddNumber(MaxPathsPerInvoke, () => Revisions.MaxPathsPerInvoke);
        Events.Add(StartUpEvent, Privilege.View);
        Events.Add(LeaveEvent, Privilege.View);
        fabrics.Removed += index => Raise(LeaveEvent, EventPriority.Info, writer => writer.UInt(0, index));
    }

    public void RecordStartUp() =>
        Raise(StartUpEvent, EventPriority.Critical, writer => writer.UInt(0, _product.SoftwareVersion));
}
