using Kiln.Core;

namespace Kiln.Releases.Tests;

public class RecipeTests
{
    [Test]
    public void Every_folder_in_images_is_a_bundled_recipe_of_that_name() =>
        Assert.That(
            Recipe.BundledNames.Select(name => Recipe.Resolve(name).Name),
            Is.EquivalentTo(Directory.GetDirectories(Repository.PathOf("images")).Select(Path.GetFileName))
        );

    [Test]
    public void A_recipe_reads_in_any_letter_case_and_takes_its_name_from_its_folder()
    {
        using var folder = new TempFolder();
        folder.Write("my lamp/src/CMakeLists.txt", "");
        folder.Write(
            "my lamp/Kiln.yml",
            "Builder: West\r\nsource: .\\src\r\nBoards: NRF5340DK\r\nversion: 1.10\r\nvendor_id: 65521"
        );

        var recipe = Recipe.Resolve(folder["my lamp"] + "/");

        Assert.That(
            (recipe.Name, recipe.Builder, recipe.SourceFolder),
            Is.EqualTo(("my lamp", BuilderKind.West, Path.GetFullPath(folder["my lamp/src"])))
        );
        Assert.That(
            (recipe.Version, recipe.VendorId, recipe.ProductId),
            Is.EqualTo((new FirmwareVersion(1, 10), (ushort?)0xFFF1, (ushort?)null))
        );
        Assert.That(recipe.SelectBoards(null).Single().Name, Is.EqualTo("nrf5340dk"));
        Assert.That(recipe.SelectBoards("all, nrf5340dk"), Has.Count.EqualTo(1));
        Assert.That(
            () => recipe.SelectBoards("nrf52840dk"),
            Throws.TypeOf<InputException>().With.Message.Contains("does not support nrf52840dk")
        );
    }

    [TestCase("builder: west\nvendorid: 1", "kiln.yml:2: unknown key 'vendorid'. Did you mean 'vendor_id'?")]
    [TestCase("builder: west\nvendor_id: 0", "kiln.yml:2: 'vendor_id' takes a number from 1 to 0xFFFF")]
    [TestCase("builder: west\nname: ../up", "kiln.yml:2: '../up' cannot name a release's folder")]
    [TestCase("builder: west\nsource: gone", "kiln.yml:2: the folder ")]
    [TestCase("builder: west\nversion: one", "kiln.yml:2: 'one' is not a version")]
    [TestCase("builder: cmake\nsysbuild: true", "kiln.yml:2: the cmake builder does not use this key")]
    [TestCase("builder: cmake", "kiln.yml:1: the file needs a value for 'vendor_id'")]
    [TestCase("builder: make", "Did you mean 'cmake'?")]
    [TestCase("format: 2\nfeatures: []", "Update Kiln")]
    public void A_mistake_in_a_recipe_is_reported_with_its_line(string text, string message)
    {
        using var folder = new TempFolder();

        Assert.That(
            () => Recipe.Resolve(folder.Write("kiln.yml", text)),
            Throws.TypeOf<InputException>().With.Message.Contains(message)
        );
    }

    [TestCase("1.2.3+4", 0x01020304u, "1.2.3+4", "1.2.3+4")]
    [TestCase("v2.5.99", 0x02056300u, "2.5.99", "2.5.99+0")]
    [TestCase("255-rc.1+255", 0xFF0000FFu, "255.0.0-rc.1+255", "255.0.0-rc.1+255")]
    public void A_version_has_one_byte_of_the_matter_number_for_each_part(
        string text,
        uint number,
        string name,
        string reported
    )
    {
        var version = FirmwareVersion.Parse(text);

        Assert.That(
            (version.SoftwareVersion, version.ToString(), version.SoftwareVersionString),
            Is.EqualTo((number, name, reported))
        );
    }

    [Test]
    public void A_version_that_matter_cannot_hold_is_refused(
        [Values("", "1.2.256", "1.2.3+256", "1.2.3.4", "1.0-a/b", "1.0-\"", "-1")] string text
    ) => Assert.Throws<InputException>(() => FirmwareVersion.Parse(text));
}
