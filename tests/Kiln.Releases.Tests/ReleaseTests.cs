using System.Text;
using Kiln.Boards;
using Kiln.Core;
using Kiln.Images;

namespace Kiln.Releases.Tests;

[FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
public sealed class ReleaseTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly ReleaseSteps _steps = new();

    private StateFolder State => new(_folder["state"]);

    public void Dispose() => _folder.Dispose();

    [Test]
    public async Task A_release_loads_as_it_was_written_wherever_it_is_moved()
    {
        var written = await PackageAsync();
        Directory.Move(written.Folder, _folder["moved"]);
        _folder.Write(
            "moved/release.json",
            [
                .. Encoding.Unicode.Preamble,
                .. Encoding.Unicode.GetBytes(File.ReadAllText(_folder["moved/release.json"])),
            ]
        );

        var loaded = Release.Load(_folder["moved/release.json"]);

        Assert.That(loaded.ToJson().ToJsonString(), Is.EqualTo(written.ToJson().ToJsonString()));
        Assert.That((loaded.Layout, loaded.Boot, loaded.Key), Is.EqualTo((written.Layout, written.Boot, written.Key)));
        Assert.That(loaded.Ota.Path, Is.EqualTo(Path.Join(_folder["moved"], "matter.ota")));
    }

    [Test]
    public async Task A_changed_or_missing_file_is_noticed_on_loading()
    {
        var release = await PackageAsync();
        var bytes = File.ReadAllBytes(release.Ota.Path);
        bytes[^1] ^= 1;
        File.WriteAllBytes(release.Ota.Path, bytes);
        Assert.That(
            () => Release.Load(release.Folder),
            Throws.TypeOf<DamagedDataException>().With.Message.Contains("matter.ota has changed")
        );

        File.Delete(release.Ota.Path);
        Assert.That(
            () => Release.Load(release.Folder),
            Throws.TypeOf<DamagedDataException>().With.Message.Contains("matter.ota is missing")
        );
    }

    [TestCase("\"format\": 1", "\"format\": 2", "has format 2, but this Kiln reads up to 1")]
    [TestCase("\"flash.hex\"", "\"../flash.hex\"", "'name' must be a plain file name")]
    [TestCase("\"role\": \"flash\"", "\"role\": \"later\"", "a file to flash")]
    [TestCase("65521", "65536", "'vendorId' must be a whole number from 0 to 65535")]
    [TestCase("\"lamp\",", "\"lamp\"", "release.json:4: this is not valid JSON")]
    public async Task A_manifest_that_kiln_cannot_trust_is_refused(string from, string to, string message)
    {
        var path = Path.Join((await PackageAsync()).Folder, Release.ManifestName);
        File.WriteAllText(path, File.ReadAllText(path).Replace(from, to));

        Assert.That(() => Release.Load(path), Throws.TypeOf<InputException>().With.Message.Contains(message));
    }

    [Test]
    public async Task A_damaged_manifest_gives_only_input_errors()
    {
        var path = Path.Join((await PackageAsync()).Folder, Release.ManifestName);

        Damage.YieldsOnly<InputException>(File.ReadAllBytes(path), bytes =>
        {
            File.WriteAllBytes(path, bytes);
            Release.Load(path);
        });
    }

    [Test]
    public async Task Packaging_again_replaces_a_release_but_never_another_folder()
    {
        await PackageAsync(size: 100);
        var second = await PackageAsync(size: 200);
        Assert.That(McubootImage.Load(Release.Load(second.Folder).UpdateImage.Path).Body.Length, Is.EqualTo(200));

        File.Delete(Path.Join(second.Folder, Release.ManifestName));
        var before = _folder.Files;
        await Assert.ThatAsync(
            () => PackageAsync(),
            Throws.TypeOf<KilnException>().With.Message.Contains("is not a release")
        );
        Assert.That(_folder.Files, Is.EqualTo(before));
    }

    [Test]
    public async Task An_image_may_fill_what_the_swap_fits_to_the_last_byte()
    {
        // Ed25519's signatures, unlike ECDSA's, all have one length.
        PrivateImageKey.Generate(KeyType.Ed25519).Save(_folder["key.pem"]);
        var key = await SigningKey.ResolveAsync(_folder["key.pem"], State);
        var overhead = (await _steps.SignAsync(Firmware(100), key)).Image.Bytes.Length - 100;

        Assert.That(
            (await _steps.SignAsync(Firmware(991_232 - overhead), key)).Image.Bytes.Length,
            Is.EqualTo(991_232)
        );
        await Assert.ThatAsync(
            () => _steps.SignAsync(Firmware(991_233 - overhead), key),
            Throws.TypeOf<SlotOverflowException>().With.Message.Contains("Free 1 bytes")
        );
    }

    [Test]
    public async Task The_development_key_is_made_once_for_its_owner_however_many_ask()
    {
        var keys = await Task.WhenAll(
            Enumerable.Range(0, 16).Select(_ => Task.Run(() => SigningKey.ResolveAsync(null, State)))
        );

        Assert.That(
            keys.Select(key => key.PublicKey.Hash).Distinct(),
            Is.EqualTo(new[] { PublicImageKey.Load(keys[0].Path).Hash })
        );
        if (!OperatingSystem.IsWindows())
        {
            Assert.That(File.GetUnixFileMode(keys[0].Path), Is.EqualTo(UnixFileMode.UserRead | UnixFileMode.UserWrite));
        }
    }

    [Test]
    public async Task A_copy_of_the_development_key_keeps_its_label()
    {
        File.Copy((await SigningKey.ResolveAsync(null, State)).Path, _folder["production.pem"]);

        Assert.That((await SigningKey.ResolveAsync(_folder["production.pem"], State)).IsDevelopment);
        await Assert.ThatAsync(() => SigningKey.ResolveAsync("", State), Throws.TypeOf<InputException>());
    }

    private async Task<Release> PackageAsync(int size = 100) =>
        _steps.Package(
            await _steps.SignAsync(Firmware(size), await SigningKey.ResolveAsync(null, State)),
            _folder["out"]
        );

    internal static CompiledFirmware Firmware(int size)
    {
        var board = BoardCatalog.Bundled.Get("nrf52840dk");
        return new()
        {
            App = "lamp",
            Board = board,
            Type = "debug",
            VendorId = 0xFFF1,
            ProductId = 0x8001,
            Version = new(1, 2, 3, 4),
            Layout = board.Layout,
            Boot = board.Boot,
            Application = MemoryImage.FromBytes(0x7200, Seeded.Bytes(size)),
            Elf = Seeded.Bytes(10),
            Tools = new Dictionary<string, string> { ["clang"] = "14.0.6" },
        };
    }
}
