namespace Kiln.Matter.Requests;

/// <summary>The attributes that every cluster has.</summary>
internal static class GlobalAttributes
{
    public const uint FeatureMap = 0xFFFC;
    public const uint ClusterRevision = 0xFFFD;
}
