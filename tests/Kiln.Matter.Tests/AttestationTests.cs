using Kiln.Matter.Commissioning;

namespace Kiln.Matter.Tests;

internal class AttestationTests
{
    private static readonly AttestationCredentials Genuine = TestAttestation.Mint(0xFFF1, 0x8001, 0x100),
        Other = TestAttestation.Mint(0xFFF1, 0x8002, 0x100);

    private static IEnumerable<TestCaseData> Forgeries() =>
        [
            new(Evidence(Genuine with { Key = Other.Key }), "does not hold its certificate's key"),
            new(Evidence(Genuine) with { Challenge = new byte[15] }, "does not hold its certificate's key"),
            new(Evidence(Genuine) with { Nonce = [1] }, "another challenge"),
            new(Evidence(Genuine with { Intermediate = Other.Intermediate }), "is not issued by"),
            new(Evidence(Genuine with { Declaration = Other.Declaration }), "does not cover"),
            new(Evidence(Genuine) with { VendorId = 0x1234 }, "does not cover"),
            new(
                Evidence(
                    Genuine with
                    {
                        Declaration = CertificationDeclaration.ForDevelopment(0xFFF1, 0x8001, 1, Other.Key),
                    }
                ),
                "not signed by a known key"
            ),
        ];

    [TestCaseSource(nameof(Forgeries))]
    public void A_forgery_is_named(object evidence, string expected) =>
        Assert.That(
            () => new AttestationVerifier(null).Verify((AttestationEvidence)evidence),
            Throws.InstanceOf<DamagedDataException>().With.Message.Contains(expected)
        );

    [Test]
    public void Another_vendors_product_can_carry_the_test_vendors_certificates() =>
        Assert.That(
            new AttestationVerifier(null).Verify(
                Evidence(TestAttestation.Mint(0x1234, 0x8001, 0x100)) with
                {
                    VendorId = 0x1234,
                }
            ),
            Is.EqualTo(Trust.Development)
        );

    [Test]
    public void Damaged_certificates_and_declarations_give_only_typed_errors()
    {
        var damaged = Seeded
            .Mutations(Genuine.Certificate)
            .Select(bytes => Genuine with { Certificate = bytes })
            .Concat(Seeded.Mutations(Genuine.Declaration).Select(bytes => Genuine with { Declaration = bytes }))
            .Where((_, index) => index % 2 == 0);

        var refused = damaged.Count(credentials =>
        {
            try
            {
                return new AttestationVerifier(null).Verify(Evidence(credentials)) == Trust.Production;
            }
            catch (DamagedDataException)
            {
                return true;
            }
        });

        Assert.That(refused, Is.GreaterThan(400));
    }

    private static AttestationEvidence Evidence(AttestationCredentials device)
    {
        var elements = TlvWriter.Encode(writer => writer.Bytes(1, device.Declaration).Bytes(2, new byte[32]));
        return new(
            device.Certificate,
            device.Intermediate,
            elements,
            device.Key.Sign([.. elements, .. new byte[16]]),
            new byte[32],
            new byte[16],
            0xFFF1,
            0x8001
        );
    }
}
