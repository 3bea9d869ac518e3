using System.Security.Cryptography;
using System.Text.Json.Nodes;
using Kiln.Core;
using Kiln.Matter;

namespace Kiln.Ota.Tests;

public class ImageCatalogTests : OtaRig
{
    private ImageCatalog Catalog => new(Ledger);

    [Test]
    public void A_published_version_never_changes_even_when_it_is_withdrawn()
    {
        var first = Catalog.Add(Write("a.ota", Image(2))).Single();
        Assert.That(Catalog.Add(Folder["a.ota"]).Single(), Is.EqualTo(first));
        Catalog.Withdraw("v2", "bad");
        Write("more/a.ota", Image(3));
        Write("more/b.ota", Image(2, seed: 2));

        Assert.That(
            () => Catalog.Add(Folder["more"]),
            Throws.TypeOf<KilnException>().With.Message.Contains("already published with other contents")
        );

        Assert.That(Catalog.Entries, Is.EqualTo(new[] { first with { Withdrawal = "bad" } }));
        Assert.That(Folder.Files.Count(file => file.Contains("catalog/files/")), Is.EqualTo(1));
    }

    [Test]
    public void A_running_provider_follows_the_catalog_and_notices_a_changed_file()
    {
        var library = Catalog.Library();
        using var otherProcess = new Ledger(Ledger.State);
        var entry = new ImageCatalog(otherProcess).Add(Write("a.ota", Image(2))).Single();
        Assert.That(library.Refresh().Single(), Is.TypeOf<ImageAdded>());

        new ImageCatalog(otherProcess).Withdraw(entry.Sha256[..8], "bad");
        Assert.That(library.Refresh().Single(), Is.TypeOf<ImageRemoved>());

        Write($"state/catalog/files/{entry.Sha256}.ota", Image(3));
        Assert.That(Catalog.Library().Skipped.Single().Reason, Does.Contain("has been changed"));
    }

    [Test]
    public void An_export_has_the_ledgers_fields_and_the_whole_files_checksum()
    {
        Catalog.Add(Write("a.ota", Image(9, min: 3)));

        var model = JsonNode.Parse(File.ReadAllText(ModelVersions.Export(Catalog, Folder["out"]).Single()))[
            "modelVersion"
        ];

        var file = File.ReadAllBytes(Folder["out/FFF1-8001-9.ota"]);
        Assert.That(
            ((string)model["otaUrl"], (string)model["otaChecksum"]),
            Is.EqualTo(("file:///FFF1-8001-9.ota", Convert.ToBase64String(SHA256.HashData(file))))
        );
        Assert.That(
            ((int)model["minApplicableSoftwareVersion"], (int)model["maxApplicableSoftwareVersion"], (int)model["vid"]),
            Is.EqualTo((3, 8, 0xFFF1))
        );
        Catalog.Withdraw("9", "bad");
        ModelVersions.Export(Catalog, Folder["out"]);
        Assert.That(Folder.Files, Has.None.EndsWith(".json"));
    }

    [Test]
    public void A_timeline_is_bounded()
    {
        var (log, device) = (new DeviceLog(Ledger), new PeerId(ulong.MaxValue, 2));

        for (var version = 1u; version <= 210; version++)
        {
            log.Record(new UpdateApplied(device, version));
        }

        Assert.That(
            log.Timeline(device),
            Has.Count.EqualTo(200).And.Some.Property("Detail").EqualTo("it reports version 210")
        );
        Assert.That((log.Devices.Single().Device, log.Devices.Single().Version), Is.EqualTo((device, 210u)));
    }

    [TestCase("PRAGMA user_version = 2", "newer Kiln")]
    [TestCase(null, "not a database")]
    public void A_database_that_cannot_be_read_is_named(string change, string expected)
    {
        Ledger.Execute(change ?? "SELECT 1");
        Ledger.Dispose();
        _ = change ?? Folder.Write("state/catalog/catalog.db", Seeded.Bytes(5000));

        Assert.That(
            () => Catalog.Entries,
            Throws.InstanceOf<KilnException>().With.Message.Contains(expected).And.Message.Contains("catalog.db")
        );
    }
}
