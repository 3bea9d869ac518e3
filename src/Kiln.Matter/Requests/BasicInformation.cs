using Kiln.Matter.Interaction;

namespace Kiln.Matter.Requests;

internal static class BasicInformation
{
    private const uint Id = ClusterIds.BasicInformation;

    public static readonly AttributePath VendorName = new(0, Id, 1);
    public static readonly AttributePath VendorId = new(0, Id, 2);
    public static readonly AttributePath ProductName = new(0, Id, 3);
    public static readonly AttributePath ProductId = new(0, Id, 4);
    public static readonly AttributePath NodeLabel = new(0, Id, 5);
    public static readonly AttributePath Location = new(0, Id, 6);
    public static readonly AttributePath SoftwareVersion = new(0, Id, 9);
}
