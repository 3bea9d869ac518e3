using Kiln.Matter.Interaction;

namespace Kiln.Matter.Requests;

internal static class GeneralDiagnostics
{
    private const uint Id = ClusterIds.GeneralDiagnostics;

    public static readonly AttributePath RebootCount = new(0, Id, 1);
}
