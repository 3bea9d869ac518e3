using Kiln.Boards;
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
                CMakeArguments = ["-DCMAKE_C_FLAGS_DEBUG=-Os"],
                WorkFolder = folder["other"],
            }
        );

        Assert.That(again.Ota.Sha256, Is.EqualTo(first.Ota.Sha256));
        Assert.That(
            () => catalog.Publish(other),
            Throws.TypeOf<KilnException>().With.Message.Contains("already published with other contents")
        );
        Assert.That(catalog.Publish(first).Ota.Path, Is.EqualTo(first.Ota.Path));
    }

    [Test]
    public async Task A_release_is_checked_against_the_last_published_one_of_its_product()
    {
        using var folder = new TempFolder();
        var (state, recipe, steps) = (new StateFolder(folder["state"]), Recipe.Resolve("blinky"), new ReleaseSteps());
        var (ours, other) = (
            await SigningKey.ResolveAsync(null, state),
            await SigningKey.ResolveAsync(null, new(folder["other"]))
        );
        var compiled = await steps.CompileAsync(
            new(recipe, recipe.SelectBoards("nrf52840dk")[0], ours) { WorkFolder = folder["work"] }
        );
        async Task<Release> ReleaseAsync(byte major, SigningKey key, ushort product = 0x8001) =>
            steps.Package(
                await steps.SignAsync(
                    compiled with
                    {
                        Version = new(major),
                        ProductId = product,
                        CompiledIn = null,
                    },
                    key
                ),
                folder[$"{product}"]
            );
        var catalog = new Catalog(state);
        var first = catalog.Publish(await ReleaseAsync(1, ours));
        var second = catalog.Publish(await ReleaseAsync(2, ours));
        catalog.Publish(await ReleaseAsync(9, other, product: 7));
        var third = await ReleaseAsync(3, other);

        Assert.That(
            () => catalog.Publish(third),
            Throws.TypeOf<FindingsException>().With.Message.Contains("devices that run 2.0.0")
        );
        Assert.That(
            Directory.GetFiles(folder["state/catalog"], "release.json", SearchOption.AllDirectories).Length,
            Is.EqualTo(3)
        );
        Assert.That(catalog.Publish(third, ["key"]).Overrides.Single().Against, Is.EqualTo("2.0.0"));
        Assert.That(
            (catalog.LastBefore(second).Version, catalog.LastBefore(first)),
            Is.EqualTo(("1.0.0", (Release)null))
        );
    }
}
