using System.Security.Cryptography;
using System.Text.Json.Nodes;
using Kiln.Core;
using Kiln.Matter.Commissioning;
using Kiln.Matter.Security;

namespace Kiln.Images.Tests;

public class FactoryDataTests
{
    private static readonly FactoryOrder Order = new(
        FactoryFormat.Nordic,
        0xFB000,
        0x1000,
        0xFFF1,
        0x8001,
        "Kiln",
        "Lamp <b>"
    );

    private TempFolder _folder;

    [SetUp]
    public void Create() => _folder = new();

    [TearDown]
    public void Remove() => _folder.Dispose();

    [Test]
    public void Each_unit_of_a_batch_has_its_own_identity([Values] FactoryFormat format)
    {
        var batch = FactoryBatch.Create(
            Order with
            {
                Format = format,
                Count = 12,
                SerialNumber = "K-0995",
            },
            _folder["out"]
        );

        var partitions = batch.Units.Select(Read).ToList();
        Assert.That(
            partitions.Select(data => data.Text("sn")),
            Is.EqualTo(Enumerable.Range(995, 12).Select(n => $"K-{n:D4}"))
        );
        foreach (var name in new[] { "dac_cert", "dac_key", "spake2_salt", "spake2_verifier", "rd_uid" })
        {
            Assert.That(partitions.Select(data => Convert.ToHexString(data.Bytes(name))), Is.Unique, name);
        }

        Assert.That(batch.Units.Select(unit => unit.Code.Discriminator), Is.Unique);
        foreach (var (unit, data) in batch.Units.Zip(partitions))
        {
            Assert.That(
                data.Bytes("spake2_verifier"),
                Is.EqualTo(Spake2Plus.ComputeVerifier(unit.Code.Passcode, data.Bytes("spake2_salt"), 1000))
            );
            Assert.That(data.Number("discriminator"), Is.EqualTo(unit.Code.Discriminator));
            Assert.That(
                (data.Names.Contains("passcode"), data.Names.Contains("cert_dclrn")),
                Is.EqualTo((format == FactoryFormat.Telink, format == FactoryFormat.Telink))
            );
        }
    }

    [Test]
    public void The_table_and_the_labels_hold_the_codes_and_keep_names_as_text()
    {
        FactoryBatch.Create(
            Order with
            {
                SerialNumber = "=1+1",
                Passcode = 20202021,
                Discriminator = 3840,
                ProductId = 0x8000,
            },
            _folder["out"]
        );

        Assert.That(
            File.ReadAllLines(_folder["out/units.csv"])[1],
            Is.EqualTo("'=1+1,3840,20202021,MT:Y.K9042C00KA0648G00,3497-011-2332,_1_1/factory_data.hex")
        );
        Assert.That(
            File.ReadAllText(_folder["out/labels.html"]),
            Does.Contain("Lamp &lt;b&gt;").And.Contain("3497-011-2332").And.Not.Contain("Lamp <b>")
        );
        Assert.That(IntelHex.Load(_folder["out/_1_1/factory_data.hex"]).Start, Is.EqualTo(0xFB000));
    }

    [Test]
    public void Certificates_are_issued_under_a_given_intermediate_or_taken_from_files([Values] bool issuedElsewhere)
    {
        var (intermediate, key) = TestAttestation.NewIntermediate();
        var files = new AttestationFiles
        {
            Intermediate = _folder.Write("pai.pem", PemEncoding.WriteString("CERTIFICATE", intermediate.Der)),
        };
        foreach (var serial in new[] { "1", "2" })
        {
            var device = new AttestationIssuer(intermediate, key).Issue(
                AttestationIssuer.NameOf("DAC", 0xFFF1, 0x8001),
                DateTimeOffset.UtcNow,
                false
            );
            _folder.Write($"{serial}.der", device.Certificate.Der);
            _folder.Write($"{serial}.key", device.Key.Open().ExportECPrivateKey());
        }

        files = issuedElsewhere
            ? files with
            {
                Certificate = _folder["{sn}.der"],
                Key = _folder["{sn}.key"],
            }
            : files with
            {
                IntermediateKey = _folder.Write("pai.key", key.Open().ExportPkcs8PrivateKeyPem()),
            };
        var order = Order with { Count = 2, SerialNumber = "1", Attestation = files };

        var batch = FactoryBatch.Create(order, _folder["out"]);

        Assert.That(
            batch.Units.Select(unit =>
                new AttestationCertificate(Read(unit).Bytes("dac_cert"), "").IsSignedBy(key.PublicKey)
            ),
            Is.EqualTo(new[] { true, true })
        );
        AssertRefused(
            order with
            {
                ProductId = 0x8002,
                VendorId = 0xFFF2,
            },
            issuedElsewhere ? "not for this product" : "does not cover"
        );
        AssertRefused(
            order with
            {
                Attestation = issuedElsewhere
                    ? files with
                    {
                        Key = _folder["2.key"],
                    }
                    : files with
                    {
                        IntermediateKey = _folder["2.key"],
                    },
            },
            "2.key is not the key of"
        );
        AssertRefused(
            order with
            {
                Attestation = new()
                {
                    Intermediate = files.Intermediate,
                    Certificate = _folder["1.der"],
                    Key = _folder["1.key"],
                },
            },
            "would go into two units"
        );
    }

    [Test]
    public void A_bad_order_leaves_nothing()
    {
        AssertRefused(Order with { Size = 512 }, "its partition has 512");
        AssertRefused(Order with { VendorId = 0x1234 }, "only for the test vendor");
        AssertRefused(Order with { Count = 2, Passcode = 20202021 }, "its own passcode");
        AssertRefused(Order with { Count = 2, SerialNumber = "ABC" }, "must end in digits");
        AssertRefused(Order with { ProductName = new('é', 17) }, "product_name is 34 bytes, but must be 1 to 32 bytes");
        AssertRefused(Order with { Format = FactoryFormat.Telink, Color = 1 }, "no finish, colour or user data");
    }

    [Test]
    public void An_earlier_batch_is_never_overwritten()
    {
        FactoryBatch.Create(Order, _folder["out"]);
        var before = _folder.Files;

        Assert.That(
            () => FactoryBatch.Create(Order, _folder["out"]),
            Throws.TypeOf<InputException>().With.Message.Contains("is not empty")
        );
        Assert.That(_folder.Files, Is.EqualTo(before));
    }

    [Test]
    public void Inspection_shows_no_secret_and_finds_a_key_that_is_not_the_certificates()
    {
        var unit = FactoryBatch.Create(Order with { Format = FactoryFormat.Telink }, _folder["out"]).Units[0];
        var bytes = Read(unit).Encode();

        var sound = Inspector.Inspect(_folder[$"out/{unit.Folder}/factory_data.hex"]).Find("factory-data");
        bytes[bytes.AsSpan().IndexOf(Read(unit).Bytes("dac_key")) + 9] ^= 1;

        Assert.That(sound.Problems, Is.Empty);
        Assert.That(
            sound
                .Fields.Where(field => field.Name is "dac_key" or "passcode" or "spake2_verifier")
                .Select(field => field.Text),
            Is.EqualTo(Enumerable.Repeat("(secret)", 3))
        );
        Assert.That(
            Inspector.Inspect(bytes, "unit").Problems,
            Is.EqualTo(new[] { "dac_key is not the key of dac_cert." })
        );
    }

    [Test]
    public void Any_fields_come_back([Range(1, 20)] int seed)
    {
        var (number, bytes) = ((ulong)new Random(seed).NextInt64() >> (3 * seed), Seeded.Bytes(seed * seed, seed));
        var encoded = new FactoryData()
            .Add("n", number)
            .Add("b", bytes)
            .Add("user", new JsonObject { ["a"] = new JsonArray(-seed, "x", true) })
            .Encode();

        var read = FactoryData.Parse(encoded, "unit");

        Assert.That((read.Number("n"), read.Bytes("b"), read.Encode()), Is.EqualTo((number, bytes, encoded)));
    }

    [Test]
    public void Damaged_data_gives_only_typed_errors()
    {
        var unit = FactoryBatch.Create(Order with { Format = FactoryFormat.Telink }, _folder["out"]).Units[0];

        var layers = Seeded
            .Mutations(Read(unit).Encode())
            .Where(damaged => FactoryData.Matches(damaged))
            .Select(damaged => Inspector.Inspect(damaged, "unit", new() { ShowPasscodes = true }));

        Assert.That(layers.Count(layer => !layer.IsSound), Is.GreaterThan(200));
    }

    private FactoryData Read(FactoryUnit unit) =>
        FactoryData.Parse(File.ReadAllBytes(_folder[$"out/{unit.Folder}/factory_data.bin"]), unit.Folder);

    private void AssertRefused(FactoryOrder order, string expected)
    {
        var before = _folder.Files;
        Assert.That(
            () => FactoryBatch.Create(order, _folder["refused"]),
            Throws.InstanceOf<InputException>().With.Message.Contains(expected)
        );
        Assert.That(_folder.Files, Is.EqualTo(before));
    }
}
