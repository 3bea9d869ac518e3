using Kiln.Core;
using static Kiln.Ota.Tests.OfferTests;

namespace Kiln.Ota.Tests;

public class ImageSetTests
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
        using var folder = new TempFolder();
        folder.Write("a.OTA", Image(2).File.Bytes.ToArray());
        folder.Write("old/copy.ota", Image(2).File.Bytes.ToArray());
        folder.Write("old/b.ota", Image(1).File.Bytes.ToArray());
        folder.Write("._a.ota", "what macOS leaves");
        folder.Write("notes.txt", "");

        Assert.That(
            ImageSet.Load([folder.Path]).All.Select(image => image.Header.SoftwareVersion),
            Is.EqualTo(new[] { 2, 1 })
        );
    }
}
