using Kiln.Core;
using Kiln.Releases;

namespace Kiln.Ota.Tests;

public class CatalogTests
{
    [Test]
    public async Task A_published_version_never_changes()
    {
        using var folder = new TempFolder();
        var state = new StateFolder(folder["state"]);
        var recipe = Recipe.Resolve("blinky");
        var request = new BuildRequest(
            recipe,
            recipe.SelectBoards("nrf52840dk")[0],
            await SigningKey.ResolveAsync(null, state)
        )
        {
            WorkFolder = folder["work"],
        };
        Task<Release> BuildAsync(BuildRequest what) => new ReleaseSteps().BuildAsync(what, folder["releases"]);
        var catalog = new Catalog(state);
        var first = catalog.Publish(await BuildAsync(request));

        var again = catalog.Publish(await BuildAsync(request));
        var other = await BuildAsync(
            request with
            {
                CMakeArguments = ["-DCMAKE_C_FLAGS=-fno-inline -mno-unaligned-access -fno-omit-frame-pointer"],
                WorkFolder = folder["other"],
            }
        );

        Assert.That(again.Ota.Sha256, Is.EqualTo(first.Ota.Sha256));
        Assert.That(
            () => catalog.Publish(other),
            Throws.TypeOf<KilnException>().With.Message.Contains("already published with other contents")
        );
        Assert.That(catalog.Images().All.Single().Path, Is.EqualTo(first.Ota.Path));
    }
}
