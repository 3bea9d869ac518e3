using Kiln.Matter.Interaction;

namespace Kiln.Matter.Requests;

internal static class OperationalCredentials
{
    private const uint Id = ClusterIds.OperationalCredentials;

    public static readonly AttributePath Fabrics = new(0, Id, 1);
    public static readonly AttributePath CurrentFabricIndex = new(0, Id, 5);

    public enum CertificateType
    {
        Device = 1,
        Intermediate = 2,
    }

    public static Request AttestationRequest(byte[] nonce) => new(new(0, Id, 0), fields => fields.Bytes(0, nonce));

    public static Request CertificateChainRequest(CertificateType type) =>
        new(new(0, Id, 2), fields => fields.UInt(0, (ulong)type));

    public static Request CsrRequest(byte[] nonce) => new(new(0, Id, 4), fields => fields.Bytes(0, nonce));

    public static Request AddNoc(byte[] certificate, byte[] protectionKey, ulong adminSubject, ushort adminVendorId) =>
        new(new(0, Id, 6), fields =>
            fields.Bytes(0, certificate).Bytes(2, protectionKey).UInt(3, adminSubject).UInt(4, adminVendorId)
        );

    public static Request UpdateFabricLabel(string label) => new(new(0, Id, 9), fields => fields.String(0, label));

    public static Request RemoveFabric(byte fabricIndex) => new(new(0, Id, 10), fields => fields.UInt(0, fabricIndex));

    public static Request AddTrustedRootCertificate(byte[] certificate) =>
        new(new(0, Id, 11), fields => fields.Bytes(0, certificate));
}
