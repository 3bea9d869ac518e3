using Kiln.Matter.Security;

namespace Kiln.Matter.Commissioning;

/// <summary>What a node shows a commissioner to prove what product it is.</summary>
/// <param name="Certificate">The device attestation certificate, in DER.</param>
/// <param name="Intermediate">The product attestation intermediate, in DER.</param>
/// <param name="Declaration">The Certification Declaration, in CMS.</param>
internal sealed record AttestationCredentials(
    byte[] Certificate,
    byte[] Intermediate,
    byte[] Declaration,
    P256KeyPair Key
);

/// <summary>
/// Mints development credentials that stock commissioners accept. The two keys are no secret: the Matter SDK publishes
/// them as credentials/test/attestation/Chip-Test-PAA-FFF1-Key.pem and
/// credentials/test/certification-declaration/Chip-Test-CD-Signing-Key.pem.
/// </summary>
internal static class TestAttestation
{
    public const ushort VendorId = 0xFFF1;

    public static readonly P256KeyPair AuthorityKey = new(
        Convert.FromHexString("6512caecaecfc543d60623161597162f014684c565a129b62fd28c27ab1ccc50"),
        Convert.FromHexString(
            "04b6cb6372887f2928f5bac81aa9d93ae2431cada9d79e242f65177ef9ced932a2"
                + "8ecd03baaf6a8fca184a1a503542960d453f303f1f19421d751e8f8f1a9a9b75"
        )
    );

    public static readonly P256KeyPair DeclarationKey = new(
        Convert.FromHexString("aef3484116e9481ec57be0472df41bf499064e5024ad869eca5e889802d48075"),
        Convert.FromHexString(
            "043c398922452b55caf389c25bd1bca4656952ccb90e8869249ad8474653014cbf"
                + "95d687965e036b521c51037e6b8cedefca1eb44046694fa08882eed6519decba"
        )
    );

    // The authority's own start. Commissioners check the whole chain at the device certificate's start.
    private static readonly DateTimeOffset NotBefore = new(2021, 6, 28, 14, 23, 43, TimeSpan.Zero);

    public static (AttestationCertificate Certificate, P256KeyPair Key) NewIntermediate() =>
        new AttestationIssuer(
            AttestationIssuer.NameOf("Matter Test PAA", VendorId, null),
            AttestationIssuer.KeyIdOf(AuthorityKey),
            AuthorityKey
        ).Issue(AttestationIssuer.NameOf("Kiln Development PAI", VendorId, null), NotBefore, isAuthority: true);

    public static byte[] Declare(ushort vendorId, ushort productId, uint deviceType) =>
        CertificationDeclaration.ForDevelopment(vendorId, productId, deviceType, DeclarationKey);

    /// <summary>The certificates are always the test vendor's. For another vendor, the declaration says so.</summary>
    public static AttestationCredentials Mint(ushort vendorId, ushort productId, uint deviceType)
    {
        var intermediate = NewIntermediate();
        var device = new AttestationIssuer(intermediate.Certificate, intermediate.Key).Issue(
            AttestationIssuer.NameOf("Kiln Development DAC", VendorId, productId),
            NotBefore,
            isAuthority: false
        );
        return new(
            device.Certificate.Der,
            intermediate.Certificate.Der,
            Declare(vendorId, productId, deviceType),
            device.Key
        );
    }
}
