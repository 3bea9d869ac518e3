using System.Security.Cryptography.X509Certificates;
using Kiln.Matter.Commissioning;

namespace Kiln.Matter.Tests;

/// <summary>The expected values are the Matter specification's examples, as the Matter SDK's tests quote them.</summary>
internal class CryptographyTests
{
    private static readonly DateTimeOffset Now = new(2026, 1, 1, 0, 0, 0, TimeSpan.Zero);
    private static readonly byte[] RootKey = Convert.FromHexString(
        "044a9f42b1ca4840d37292bbc7f6a7e11e22200c976fc900dbc98a7a383a641cb8254a2e56d4e295a847943b4e3897c4a773e930277b4d9fbede8a052686bfacfa"
    );

    [Test]
    public void Fabric_and_destination_ids_are_the_specifications()
    {
        var destination = FabricCredentials.DestinationId(
            Convert.FromHexString("9bc61cd9c62a2df6d64dfcaa9dc472d4"),
            Convert.FromHexString("7e171231568dfa17206b3accf8faec2f4d21b580113196f47c7c4deb810a73dc"),
            RootKey,
            0x2906C908D115D362,
            0xCD5544AA7B13EF14
        );

        Assert.That(
            Convert.ToHexStringLower(FabricCredentials.Compress(RootKey, 0x2906C908D115D362)),
            Is.EqualTo("87e1b004e235a130")
        );
        Assert.That(
            Convert.ToHexStringLower(destination),
            Is.EqualTo("dc35dd5fc9134cc5544538c9c3fc4297c1ec3370c839136a80e10796451d4c53")
        );
    }

    [Test]
    public void The_verifier_of_the_test_passcode_is_the_SDKs()
    {
        Assert.That(
            Convert.ToHexString(Spake2Plus.ComputeVerifier(20202021, [.. "SPAKE2P Key Salt"u8], 1000)),
            Is.EqualTo(
                "B96170AAE803346884724FE9A3B287C30330C2A660375D17BB205A8CF1AECB350457F8AB79EE253AB6A8E46BB09E543AE422736DE501E3DB37D441FE344920D0"
                    + "9548E4C18240630C4FF4913C53513839B7C07FCC0627A1B8573A149FCD1FA466CF"
            )
        );
    }

    [Test]
    public void Both_ciphers_agree_and_notice_any_changed_byte([Values(0, 1, 100)] int length, [Values] bool portable)
    {
        var (key, nonce, text) = (Seeded.Bytes(16), Seeded.Bytes(13, 2), Seeded.Bytes(length, 3));
        var cipher = new MessageCipher(key, portable);

        var message = new MessageCipher(key, !portable).Encrypt(nonce, text);

        Assert.That(cipher.Decrypt(nonce, message), Is.EqualTo(text));
        Assert.That(cipher.Decrypt(nonce, message, [1]), Is.Null);
        Assert.That(
            Seeded
                .Mutations(message)
                .Where(other => !other.SequenceEqual(message))
                .Select(other => cipher.Decrypt(nonce, other)),
            Is.All.Null
        );
    }

    [Test]
    public void A_damaged_certificate_never_passes_for_another_node()
    {
        var authority = CertificateAuthority.Create(9);
        var certificate = authority.Issue(5, P256KeyPair.Generate().PublicKey, 0x0001_0001);

        foreach (var damaged in Seeded.Mutations(certificate))
        {
            try
            {
                var identity = CertificateChain.Verify(authority.Certificate, null, damaged, Now);
                Assert.That(
                    (identity.NodeId, identity.FabricId, identity.Tags.Single()),
                    Is.EqualTo((5ul, 9ul, 0x0001_0001u))
                );
            }
            catch (DamagedDataException refusal)
            {
                Assert.That(refusal.Message, Is.Not.Empty);
            }
        }
    }

    [Test]
    public void A_node_cannot_issue_certificates()
    {
        var authority = CertificateAuthority.Create(9);
        var key = P256KeyPair.Generate();
        var forged = (authority with { Key = key }).Issue(Client.AdminId, key.PublicKey);

        Assert.Throws<DamagedDataException>(() =>
            CertificateChain.Verify(authority.Certificate, authority.Issue(5, key.PublicKey), forged, Now)
        );
        Assert.Throws<DamagedDataException>(() => CertificateChain.Verify(authority.Certificate, null, forged, Now));
    }

    [Test]
    public void The_minted_attestation_names_the_SDKs_test_authority()
    {
        using var intermediate = X509CertificateLoader.LoadCertificate(
            TestAttestation.Mint(0xFFF1, 0x8000, 0x14).Intermediate
        );

        var authority = intermediate
            .Extensions.OfType<X509AuthorityKeyIdentifierExtension>()
            .Single()
            .KeyIdentifier.Value;

        Assert.That(Convert.ToHexString(authority.Span), Is.EqualTo("6AFD22771F511FECBF1641976710DCDC31A1717E"));
    }

    [TestCase(0x8001, 4, "MT:-24J0AFN00KA0648G00")]
    [TestCase(0x8000, 2, "MT:Y.K9042C00KA0648G00")]
    public void Pairing_codes_are_those_of_the_SDKs_examples(int product, int discovery, string expected)
    {
        var code = new PairingCode(0xFFF1, (ushort)product, 3840, 20202021, (DiscoveryMethods)discovery);

        Assert.That((code.QrCode, code.ManualCode), Is.EqualTo((expected, "34970112332")));
    }

    [Test]
    public void Guessable_passcodes_are_refused(
        [Values(0u, 11111111u, 99999999u, 12345678u, 87654321u, 100000000u)] uint passcode
    )
    {
        Assert.Throws<InputException>(() => new PairingCode(1, 1, 1, passcode));
    }
}
