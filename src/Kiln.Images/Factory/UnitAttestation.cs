using System.Formats.Asn1;
using System.Security.Cryptography;
using Kiln.Core;
using Kiln.Matter.Commissioning;
using Kiln.Matter.Security;

namespace Kiln.Images;

/// <summary>Gives each unit of an order its attestation certificate: issued here, or taken from files.</summary>
internal sealed class UnitAttestation
{
    private const string SerialMark = "{sn}";

    private readonly FactoryOrder _order;
    private readonly AttestationFiles _files;
    private readonly AttestationIssuer? _issuer;
    private readonly HashSet<string> _keysUsed = [];

    public UnitAttestation(FactoryOrder order)
    {
        (_order, _files) = (order, order.Attestation);
        IsDevelopment = _files is { Intermediate: null, IntermediateKey: null, Certificate: null, Key: null };
        if (IsDevelopment)
        {
            (Intermediate, var key) =
                order.VendorId == TestAttestation.VendorId
                    ? TestAttestation.NewIntermediate()
                    : throw new InputException(
                        $"Kiln can mint attestation only for the test vendor 0xFFF1. For 0x{order.VendorId:X4}, pass --pai-cert with --pai-key, or with --dac-cert and --dac-key."
                    );
            _issuer = new(Intermediate, key);
        }
        else
        {
            Intermediate = _files
                is { Intermediate: { } path }
                    and (
                { IntermediateKey: not null, Certificate: null, Key: null }
                        or { IntermediateKey: null, Certificate: not null, Key: not null }
                    )
                ? AttestationCertificate.Load(path)
                : throw new InputException(
                    "Pass --pai-cert either with --pai-key, for Kiln to issue each certificate, or with both --dac-cert and --dac-key."
                );
            _issuer = _files.IntermediateKey is { } key ? new(Intermediate, KeyOf(Intermediate, key)) : null;
        }

        Declaration =
            _files.Declaration is { } given ? InputFile.ReadBytes(given, 1 << 16)
            : IsDevelopment ? TestAttestation.Declare(order.VendorId, order.ProductId, deviceType: 0x16)
            : order.Format == FactoryFormat.Telink
                ? throw new InputException(
                    "Telink's factory data holds the Certification Declaration. Pass it with --cd."
                )
            : null;
    }

    public bool IsDevelopment { get; }

    public AttestationCertificate Intermediate { get; }

    public byte[]? Declaration { get; }

    public (AttestationCertificate Certificate, P256KeyPair Key) For(string serial)
    {
        var unit = _issuer?.Issue(
            AttestationIssuer.NameOf(serial, _order.VendorId, _order.ProductId),
            DateTimeOffset.UtcNow,
            isAuthority: false
        )
            ?? Load(serial);
        var problem = unit.Certificate.ProblemUnder(Intermediate)
            ?? (
                _keysUsed.Add(Convert.ToHexString(unit.Key.PublicKey))
                    ? null
                    : $"{unit.Certificate.Name} would go into two units. Put {SerialMark} in its path, to give each its own."
            )
            ?? ProductProblem(unit.Certificate);
        return problem is null ? unit : throw new InputException(problem);
    }

    private static string PemLabelOf(byte[] der)
    {
        try
        {
            var fields = KeyDer.Sequence(der);
            return fields.PeekTag() == Asn1Tag.Sequence ? "ENCRYPTED PRIVATE KEY"
                : fields.ReadInteger().IsZero ? "PRIVATE KEY"
                : "EC PRIVATE KEY";
        }
        catch (AsnContentException)
        {
            // The key reader then says what is wrong with it.
            return "PRIVATE KEY";
        }
    }

    private string? ProductProblem(AttestationCertificate device) =>
        Declaration is not null
            ? CertificationDeclaration
                .Parse(Declaration, _files.Declaration ?? "")
                .ProblemFor(_order.VendorId, _order.ProductId, device)
        : (device.VendorId, device.ProductId) != (_order.VendorId, _order.ProductId)
            ? $"{device.Name} is for vendor 0x{device.VendorId:X4}, product 0x{device.ProductId:X4}, not for this product. If its Certification Declaration allows that, pass it with --cd."
        : null;

    private (AttestationCertificate Certificate, P256KeyPair Key) Load(string serial)
    {
        var certificate = AttestationCertificate.Load(_files.Certificate!.Replace(SerialMark, serial));
        return (certificate, KeyOf(certificate, _files.Key!.Replace(SerialMark, serial)));
    }

    private P256KeyPair KeyOf(AttestationCertificate certificate, string path)
    {
        var bytes = InputFile.ReadBytes(path, KeyPem.SizeLimit);
        var pem = bytes is [0x30, ..]
            ? PemEncoding.WriteString(PemLabelOf(bytes), bytes)
            : TextInput.Decode(bytes, path);
        var key = PrivateImageKey.FromPem(pem, path, () => _files.Password?.Invoke(path));
        return
            key.Type == KeyType.EcdsaP256
            && P256KeyPair.FromPrivateKey(key.Secret) is var pair
            && pair.PublicKey.SequenceEqual(certificate.PublicKey)
            ? pair
            : throw new InputException($"{path} is not the key of {certificate.Name}.");
    }
}
