using Kiln.Core;

namespace Kiln.Ota.Tests;

public class ImageSetTests : OtaRig
{
    [Test]
    public void Images_that_a_device_could_not_tell_apart_are_refused()
    {
        Assert.That(
            () => new ImageSet([Image(2), Image(2, seed: 2)]),
            Throws.TypeOf<InputException>().With.Message.Contains("both are version 2")
        );
        Assert.That(
            () => new ImageSet([Image(2, board: "a"), Image(3, board: "b")]),
            Throws.TypeOf<InputException>().With.Message.Contains("other board's firmware")
        );
    }

    [Test]
    public void A_folder_gives_each_of_its_images_once()
    {
        Write("in/a.OTA", Image(2));
        Write("in/old/copy.ota", Image(2));
        Write("in/old/b.ota", Image(1));
        Folder.Write("in/._a.ota", "what macOS leaves");
        Folder.Write("in/notes.txt", "");

        var library = ImageLibrary.Of([Folder["in"]], Ledger);

        Assert.That(library.Current.All.Select(image => image.Header.SoftwareVersion), Is.EqualTo(new[] { 2, 1 }));
        Assert.That(library.Skipped, Is.Empty);
    }

    [Test]
    public void A_half_copied_file_is_skipped_once_and_served_when_it_is_whole()
    {
        Folder.Write("in/a.ota", Image(2).File.Bytes[..5000].ToArray());
        var library = ImageLibrary.Of([Folder["in"]], Ledger);
        Assert.That(library.Skipped.Single().Reason, Does.Contain("it has 5,000 bytes"));
        Assert.That(library.Refresh(), Is.Empty);

        Write("in/a.ota", Image(2));

        Assert.That(library.Refresh().Single(), Is.TypeOf<ImageAdded>());
    }

    [Test]
    public void Replacing_a_file_leaves_the_loaded_image_alone_and_a_clashing_newcomer_is_skipped()
    {
        Write("in/b.ota", Image(2));
        var library = ImageLibrary.Of([Folder["in"]], Ledger);
        var inTransfer = library.Current.All.Single();

        Write("in/a.ota", Image(2, seed: 2));
        Assert.That(((ImageSkipped)library.Refresh().Single()).Path, Is.EqualTo(Folder["in/a.ota"]));
        Folder.Write("in/b.ota", "being replaced");
        library.Refresh();

        Assert.That(inTransfer.File.Bytes.ToArray(), Is.EqualTo(Image(2).File.Bytes.ToArray()));
    }

    [Test]
    public void The_reference_providers_list_gives_the_ranges_and_must_agree_with_the_files()
    {
        Write("a.ota", Image(2000));
        string List(string more) =>
            Folder.Write(
                "list.json",
                $$"""
                { "foo": 1, // ignored
                  "deviceSoftwareVersionModel": [
                    { "vendorId": "0xFFF1", "softwareVersion": 2000, "otaURL": "a.ota", {{more}} },
                    { "softwareVersionValid": false, "otaURL": "missing.ota" } ] }
                """
            );

        var image = ImageLibrary.OfList(List("\"minApplicableSoftwareVersion\": 5"), Ledger).Current.All.Single();

        Assert.That((image.MinVersion, image.MaxVersion), Is.EqualTo((5u, 1000u)));
        Assert.That(
            () => ImageLibrary.OfList(List("\"productId\": 1"), Ledger),
            Throws.TypeOf<InputException>().With.Message.Contains("disagrees with")
        );
        Assert.That(
            () => ImageLibrary.OfList(List("oops"), Ledger),
            Throws.TypeOf<InputException>().With.Message.Contains("list.json:3:")
        );
    }
}
