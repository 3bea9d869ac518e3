using System.Formats.Asn1;

namespace Kiln.Matter.Security;

internal static class AsnWriting
{
    /// <summary>Writes X.509's AlgorithmIdentifier.</summary>
    public static void WriteAlgorithm(this AsnWriter der, string oid, string? curve = null)
    {
        using (der.PushSequence())
        {
            der.WriteObjectIdentifier(oid);
            if (curve is not null)
            {
                der.WriteObjectIdentifier(curve);
            }
        }
    }
}
