using Kiln.Core;
using Kiln.Matter.Security;
using Kiln.Matter.Tlv;

namespace Kiln.Matter.Commissioning;

/// <summary>What a device's attestation proved.</summary>
public enum Trust
{
    /// <summary>A certified product, under an authority of the trust store.</summary>
    Production,

    /// <summary>Sound, but under keys that the Matter SDK publishes, so that anybody could have made it.</summary>
    Development,

    /// <summary>It failed, and was let pass on request.</summary>
    Unverified,
}

/// <summary>Which devices the controller pairs. Test credentials always pass.</summary>
public sealed record AttestationPolicy
{
    /// <summary>A folder of product attestation authorities' certificates, as DER or PEM.</summary>
    public string? TrustStore { get; init; }

    /// <summary>Pairs a device whose attestation fails.</summary>
    public bool AcceptUnverified { get; init; }
}

/// <summary>What a device sent to prove what it is, and what it claims to be.</summary>
internal sealed record AttestationEvidence(
    byte[] Certificate,
    byte[] Intermediate,
    byte[] Elements,
    byte[] Signature,
    byte[] Nonce,
    byte[] Challenge,
    ushort VendorId,
    ushort ProductId
);

/// <summary>Judges a device's attestation. Revocation lists are not consulted.</summary>
internal sealed class AttestationVerifier
{
    // Public keys from the Matter SDK: credentials/test/attestation/Chip-Test-PAA-NoVID-Cert.pem, and the alliance's
    // five Certification Declaration signing keys in credentials/production/cd-certs.
    private static readonly byte[] TestAuthorityOfAnyVendor = Convert.FromHexString(
        "0410ef02a81a87b68121fba8d31978f807a317e50aa8a828446828914b933de8edd4a5c39c9ff71a4ce3647fd7f62653b7d2495fcba4c0f47f876880039e07204a"
    );

    private static readonly string[] AllianceKeys =
    [
        "04cdeee93e44f8b72be3d1a9c07e21968b9afff3b403f05e1669d7b1e5caee6fc7714b42e7e23695e92cd7635473a280ae688f37bb9489e11629b9b94ff7b09929",
        "04031937e8f94251045df27457bb46253ee3754e8c12ae28557d8027b9d4c356d91b408cff32275017b25f8c8ba20516d5c83af2b724128013dfcc8f95d200a90b",
        "049f575cd5fdb7521f10a4df31f073912b614728f2d37f5b6b96bc2cbf7c0b119690577d555d21a09660a8b082a339ea530f7a812d8693b56fd764185fabcd32f5",
        "047cfc8d8810a89cf4fa191778f2afec78f8517a97a3e57fc213bad888e3611e74ffb684bdeba8a68b25234a5c358f373bab9b6d304e1306dd7620a528d1161c0b",
        "04438a52c662a2a6d72647f95eb753136ee4ae0fdb3aa9c16931426b3d0867f9103ae7d7a1b887e9f813a6f26f76bbcda93593787c12778ca8f2975dc45a2042f9",
    ];

    private readonly List<AttestationCertificate> _authorities;

    /// <summary>Reads the trust store at once, so that a wrong path is told before any device is touched.</summary>
    public AttestationVerifier(string? trustStore)
    {
        _authorities =
            trustStore is null ? []
            : !Directory.Exists(trustStore) ? throw new InputException($"The trust store {trustStore} is not a folder.")
            :
            [
                .. Directory
                    .EnumerateFiles(trustStore)
                    .Where(file => Path.GetExtension(file).ToUpperInvariant() is ".DER" or ".PEM" or ".CRT")
                    .Select(AttestationCertificate.Load),
            ];
    }

    /// <exception cref="DamagedDataException">With the reason why it cannot be trusted.</exception>
    public Trust Verify(AttestationEvidence evidence)
    {
        var device = new AttestationCertificate(evidence.Certificate, "its certificate");
        var intermediate = new AttestationCertificate(evidence.Intermediate, "its intermediate certificate");
        var elements = TlvElement.Parse(evidence.Elements);
        Require(
            P256.Verify(device.PublicKey, [.. evidence.Elements, .. evidence.Challenge], evidence.Signature),
            "It does not hold its certificate's key."
        );
        Require(elements[2].AsBytes().SequenceEqual(evidence.Nonce), "It answered another challenge.");
        var declaration = CertificationDeclaration.Parse(elements[1].AsBytes(), "its declaration");
        var problem = device.ProblemUnder(intermediate)
            ?? declaration.ProblemFor(evidence.VendorId, evidence.ProductId, device);
        Require(problem is null, problem!);
        Require(
            declaration.AuthorityKeyIds.Count == 0
                || declaration.AuthorityKeyIds.Any(id => id.SequenceEqual(intermediate.IssuerKeyId)),
            "Its Certification Declaration does not allow its authority."
        );

        var isTest =
            intermediate.IsSignedBy(TestAuthorityOfAnyVendor)
            || (
                intermediate.VendorId == TestAttestation.VendorId
                && intermediate.IsSignedBy(TestAttestation.AuthorityKey.PublicKey)
            );
        Require(
            isTest || _authorities.Exists(authority => Vouches(authority, intermediate, device)),
            $"Its authority, {intermediate.Issuer.Name}, is not in the trust store. Pass a folder with that certificate as --paa-trust-store."
        );

        var isCertified = AllianceKeys.Select(Convert.FromHexString).Any(declaration.IsSignedBy);
        Require(
            isCertified
                || (
                    declaration.CertificationType != CertificationDeclaration.Official
                    && declaration.IsSignedBy(TestAttestation.DeclarationKey.PublicKey)
                ),
            "Its Certification Declaration is not signed by a known key."
        );
        return isCertified && !isTest ? Trust.Production : Trust.Development;
    }

    private static bool Vouches(
        AttestationCertificate authority,
        AttestationCertificate intermediate,
        AttestationCertificate device
    ) =>
        authority.IsAuthority
        && authority.Subject.RawData.SequenceEqual(intermediate.Issuer.RawData)
        && (authority.VendorId ?? intermediate.VendorId) == intermediate.VendorId
        && device.NotBefore >= authority.NotBefore
        && device.NotBefore <= authority.NotAfter
        && intermediate.IsSignedBy(authority.PublicKey);

    private static void Require(bool holds, string otherwise)
    {
        if (!holds)
        {
            throw new DamagedDataException(otherwise);
        }
    }
}
