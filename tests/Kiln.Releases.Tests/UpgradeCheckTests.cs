using Kiln.Boards;
using Kiln.Images;

namespace Kiln.Releases.Tests;

[Parallelizable(ParallelScope.All)]
[FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
public sealed class UpgradeCheckTests : IDisposable
{
    private static readonly BoardProfile Board = BoardCatalog.Bundled.Get("nrf52840dk");

    // For each finding, a change to the next release that causes it, and the nearest change that does not.
    private static readonly Dictionary<string, (string Id, Change Refused, Change Passed)> Cases = new()
    {
        ["a resized slot"] = ("slot", Move("mcuboot_primary", 0, -0x1000), Move("external_flash", 0x1000, -0x1000)),
        ["a moved second slot"] = (
            "slot",
            Move("mcuboot_secondary", 0x1000, 0),
            Rename("mcuboot_secondary", "slot1_partition")
        ),
        ["moved settings"] = (
            "settings",
            Move("settings_storage", 0x1000, -0x1000),
            Rename("settings_storage", "storage_partition")
        ),
        ["moved factory data"] = (
            "factory-data",
            Move("factory_data", -0x1000, 0),
            Rename("factory_data", "factory_partition")
        ),
        ["lost factory data"] = ("factory-data", Rename("factory_data", "logs"), Rename("external_flash", "logs")),
        ["another swap mode"] = (
            "swap-mode",
            next => next with { Boot = next.Boot with { SwapMode = SwapMode.SwapUsingOffset } },
            next => next with { Boot = next.Boot with { MaxSectors = 300 } }
        ),
        ["another header size"] = (
            "header-size",
            next => next with { Boot = next.Boot with { HeaderSize = 0x400 }, Application = Code(0x7400, 100) },
            next => next with { Application = Code(0x7200, 0x300) }
        ),
        // The shipped bootloader counts more sectors, so its trailer is larger than the new one's.
        ["an image beyond the swap"] = ("size", next => Sized(next, 979_000), next => Sized(next, 978_000)),
        ["the same version"] = (
            "version",
            next => next with { Version = new(1, Extra: "b") },
            next => next with { Version = new(1, 0, 0, 1) }
        ),
        ["a lower MCUboot version"] = (
            "version",
            next => next with { Style = next.Style with { Version = new(0, 9) } },
            next => next with { Style = next.Style with { Version = new(1) } }
        ),
        ["the same counter"] = ("security-counter", Counter(5), Counter(6)),
        ["a lower counter"] = ("security-counter", Counter(4), Counter(uint.MaxValue)),
        ["no counter"] = ("security-counter", Counter(null), Counter(7)),
        ["another compiled-in id"] = (
            "header",
            next => next with { CompiledIn = new(0xFFF1, 0x8002, null, null) },
            next => next with { CompiledIn = new(0xFFF1, 0x8001, null, null) }
        ),
        ["another compiled-in version"] = (
            "header",
            next => next with { CompiledIn = new(null, null, 7, null) },
            next => next with { CompiledIn = new(null, null, 0x02000000, null) }
        ),
        ["another product"] = (
            "product",
            next => next with { ProductId = 0x8002 },
            next => next with { App = "renamed" }
        ),
        ["another board"] = (
            "board",
            next => next with { Board = Board with { Name = "other" } },
            next => next with { Type = "release" }
        ),
        ["no requestor"] = (
            "last-update",
            next => next with { Features = [] },
            next => next with { Features = ["ota", "smp"] }
        ),
        ["compression"] = (
            "compression",
            next => next with { Style = next.Style with { LzmaDictionarySize = 4096 } },
            next => next
        ),
    };

    private readonly TempFolder _folder = new();
    private int _count;

    private delegate CompiledFirmware Change(CompiledFirmware next);

    private static IEnumerable<string> CaseNames => Cases.Keys;

    public void Dispose() => _folder.Dispose();

    [TestCaseSource(nameof(CaseNames))]
    public async Task An_update_that_would_strand_a_device_is_refused_and_its_neighbour_passes(string name)
    {
        var (id, refused, passed) = Cases[name];
        var shipped = await ShippedAsync();

        var (bad, good) = (
            UpgradeCheck.Run(await NextAsync(refused), shipped),
            UpgradeCheck.Run(await NextAsync(passed), shipped)
        );

        Assert.That(bad.Errors.Select(error => error.Id), Is.EqualTo(new[] { id }));
        Assert.That(bad.Errors[0].Message, Does.Contain("device"));
        Assert.That(UpgradeCheck.ErrorIds, Does.Contain(id));
        Assert.That(good.Findings, Is.Empty);
    }

    [TestCase(true)]
    [TestCase(false)]
    public async Task A_key_passes_only_if_the_shipped_bootloader_holds_it(bool hasBootloader)
    {
        byte[] bootloader =
        [
            .. (await KeyAsync("ours")).PublicKey.Encoded.ToArray(),
            .. (await KeyAsync("spare", KeyType.Rsa2048)).PublicKey.Encoded.ToArray(),
        ];
        var shipped = await ShippedAsync(old =>
            old with
            {
                Bootloader = hasBootloader ? MemoryImage.FromBytes(0, bootloader) : null,
            }
        );

        Assert.That(Ids(await NextAsync(key: await KeyAsync("other")), shipped), Is.EqualTo("key"));
        Assert.That(
            Ids(await NextAsync(key: await KeyAsync("spare")), shipped),
            Is.EqualTo(hasBootloader ? "" : "key")
        );
        Assert.That(Ids(await NextAsync(), shipped), Is.Empty);
    }

    [Test]
    public async Task An_nrf54s_bootloader_wants_its_own_hash()
    {
        var key = await KeyAsync("ours", KeyType.Ed25519);
        Change pure = next => next with { Style = next.Style with { Pure = true, Hash = ImageHash.Sha512 } };
        var shipped = await ShippedAsync(old =>
            pure(old) with
            {
                Bootloader = MemoryImage.FromBytes(0, key.PublicKey.Encoded),
            }
        );

        Assert.That((Ids(await NextAsync(), shipped), Ids(await NextAsync(pure), shipped)), Is.EqualTo(("key", "")));
    }

    [TestCase("release", "development-key")]
    [TestCase("debug", "")]
    public async Task A_development_key_is_refused_in_a_release_build(string type, string expected) =>
        Assert.That(
            Ids(
                await NextAsync(
                    next => next with { Type = type },
                    await SigningKey.ResolveAsync(null, new(_folder["state"]))
                ),
                null
            ),
            Is.EqualTo(expected)
        );

    [TestCase("release", "sample-key")]
    [TestCase("debug", "")]
    public async Task A_sample_key_is_refused_in_a_release_build(string type, string expected)
    {
        // An image names its key by a hash that its own hash does not cover, so the sample key's file is not needed.
        var signed = await new ReleaseSteps().SignAsync(Firmware(2) with { Type = type }, await KeyAsync("ours"));
        var bytes = signed.Image.Bytes.ToArray();
        Convert
            .FromHexString("e30466f6b8470c1f29070b17f1e2d3e9")
            .CopyTo(bytes, bytes.AsSpan().IndexOf(signed.Image.KeyHash.Span));

        var check = UpgradeCheck.Run(
            new ReleaseSteps().Package(signed with { Image = McubootImage.Parse(bytes, "image") }, _folder["out"]),
            null
        );

        Assert.That(
            (check.Findings.Single().Id, string.Concat(check.Errors.Select(error => error.Id))),
            Is.EqualTo(("sample-key", expected))
        );
    }

    [TestCase(1, 0)]
    [TestCase(2, 1)]
    public async Task A_changed_network_core_is_a_warning(int seed, int warnings)
    {
        async Task<Change> RadioAsync(int content)
        {
            var options = new McubootOptions
            {
                Version = new(1),
                HeaderSize = 0x200,
                AddHeader = true,
                SlotSize = 0,
            };
            var image = (
                await McubootSigner.SignAsync(MemoryImage.FromBytes(0, Seeded.Bytes(99, content)), options, null)
            ).Image;
            return next => next with { Companions = new() { Updates = [new(1, FileRole.NetworkUpdate, image.Bytes)] } };
        }

        var check = UpgradeCheck.Run(await NextAsync(await RadioAsync(seed)), await ShippedAsync(await RadioAsync(1)));

        Assert.That(
            check.Findings,
            Has.Count.EqualTo(warnings).And.All.Property("Message").Contain("cannot be rolled back")
        );
        Assert.That(check.Errors, Is.Empty);
    }

    [Test]
    public async Task An_override_covers_the_one_finding_for_which_it_was_given()
    {
        var (shipped, next) = (await ShippedAsync(), await NextAsync(next => Counter(5)(next) with { Features = [] }));

        var check = UpgradeCheck.Run(next, shipped, ["Security_Counter", "key"]);

        Assert.That(
            () => check.EnsurePassed(),
            Throws.TypeOf<FindingsException>().With.Message.Contains("--override last-update.")
        );
        var reloaded = Release.Load(next.Folder);
        Assert.That(reloaded.Overrides.Select(accepted => accepted.Finding), Is.EqualTo(new[] { "security-counter" }));
        Assert.That(Ids(reloaded, shipped), Is.EqualTo("last-update"));
        Assert.That(Ids(reloaded, await ShippedAsync(Counter(9))), Is.EqualTo("last-update security-counter"));
    }

    private static string Ids(Release next, Release shipped) =>
        string.Join(' ', UpgradeCheck.Run(next, shipped).Errors.Select(error => error.Id));

    private static MemoryImage Code(uint address, int size) => MemoryImage.FromBytes(address, Seeded.Bytes(size));

    private static CompiledFirmware Sized(CompiledFirmware next, int size) =>
        next with
        {
            Application = Code(0x7200, size),
            Boot = Board.Boot,
        };

    private static Change Counter(uint? value) =>
        next => next with { Style = next.Style with { SecurityCounter = value } };

    private static Change Move(string name, int by, int growth) =>
        Alter(name, part => part with { Address = part.Address + by, Size = part.Size + growth });

    private static Change Rename(string name, string to) => Alter(name, part => part with { Name = to });

    private static Change Alter(string name, Func<Partition, Partition> alter) =>
        next =>
            next with
            {
                Layout = new([.. next.Layout.Partitions.Select(part => part.Name == name ? alter(part) : part)]),
            };

    private static CompiledFirmware Firmware(byte major) =>
        ReleaseTests.Firmware(100) with
        {
            Version = new(major),
            Features = ["ota"],
            Boot = Board.Boot with { MaxSectors = 1300 },
            Style = new() { SecurityCounter = 4u + major },
        };

    private Task<SigningKey> KeyAsync(string name, KeyType type = KeyType.EcdsaP256)
    {
        if (!File.Exists(_folder[name]))
        {
            PrivateImageKey.Generate(type).Save(_folder[name]);
        }

        return SigningKey.ResolveAsync(_folder[name], new(_folder["state"]));
    }

    private Task<Release> ShippedAsync(Change change = null) =>
        NextAsync(_ => change?.Invoke(Firmware(1)) ?? Firmware(1));

    private async Task<Release> NextAsync(Change change = null, SigningKey key = null)
    {
        var steps = new ReleaseSteps();
        return steps.Package(
            await steps.SignAsync(change?.Invoke(Firmware(2)) ?? Firmware(2), key ?? await KeyAsync("ours")),
            _folder[$"out{_count++}"]
        );
    }
}
