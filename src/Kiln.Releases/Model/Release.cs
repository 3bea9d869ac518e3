using System.Text.Json.Nodes;
using Kiln.Boards;

namespace Kiln.Releases;

/// <summary>The key that signed a release.</summary>
/// <param name="Type">imgtool's name for it, such as ecdsa-p256.</param>
/// <param name="Hash">The hash of the public key as MCUboot's KEYHASH record has it, in lower-case hexadecimal.</param>
/// <param name="IsDevelopment">Whether it is the key that Kiln made for want of <c>--key</c>.</param>
public sealed record ReleaseKey(string Type, string Hash, bool IsDevelopment);

/// <summary>A finding of the upgrade check that somebody has chosen to accept.</summary>
/// <param name="Against">The version of the shipped release; null if there was none.</param>
public sealed record ReleaseOverride(string Finding, string? Against, string Message);

/// <summary>A folder of built files, and what its release.json says of them.</summary>
public sealed record Release
{
    /// <summary>The file that describes a release.</summary>
    public const string ManifestName = "release.json";

    /// <summary>The full path.</summary>
    public required string Folder { get; init; }

    /// <summary>The recipe's name.</summary>
    public required string App { get; init; }

    /// <summary>The <see cref="BoardProfile.Name"/> of the board.</summary>
    public required string Board { get; init; }

    /// <summary>The build type, such as debug.</summary>
    public required string Type { get; init; }

    /// <summary>Whether builds of its type are shipped, as those of the release type are.</summary>
    public bool IsProduction
    {
        get => field || Type == "release";
        init;
    }

    /// <summary>What the build says that the firmware reports, against which the headers are checked.</summary>
    public CompiledIdentity? CompiledIn { get; init; }

    /// <summary>The findings of the upgrade check that were accepted.</summary>
    public IReadOnlyList<ReleaseOverride> Overrides { get; init; } = [];

    /// <summary>The features that it has, as <c>--with</c> names them, sorted.</summary>
    public IReadOnlyList<string> Features { get; init; } = [];

    /// <summary>For <see cref="BoardProfile.WithFlashSize"/>. Null if the board comes with one size only.</summary>
    public long? FlashSize { get; init; }

    /// <summary>As in the OTA header.</summary>
    public required ushort VendorId { get; init; }

    /// <summary>As in the OTA header.</summary>
    public required ushort ProductId { get; init; }

    /// <summary>The version that names the release's folder, such as 1.1.0.</summary>
    public required string Version { get; init; }

    /// <summary>The number that Matter compares.</summary>
    public required uint SoftwareVersion { get; init; }

    /// <summary>The text that the firmware reports over Matter, such as 1.1.0+0.</summary>
    public required string SoftwareVersionString { get; init; }

    /// <summary>The version in MCUboot's header. Like the key and the boot settings, null without MCUboot.</summary>
    public string? McubootVersion { get; init; }

    /// <summary>Null without MCUboot.</summary>
    public ReleaseKey? Key { get; init; }

    /// <summary>What the bootloader was built for. Null without MCUboot.</summary>
    public BootSettings? Boot { get; init; }

    /// <summary>The layout that was built, which need not be the board's default.</summary>
    public required FlashLayout Layout { get; init; }

    /// <summary>The version of each tool that had a part in the release, by the tool's name.</summary>
    public required IReadOnlyDictionary<string, string> Tools { get; init; }

    /// <summary>All but release.json.</summary>
    public required IReadOnlyList<ReleaseFile> Files { get; init; }

    /// <summary>The HEX or BIN to flash. It holds the bootloader too if there is a <see cref="Bootloader"/>.</summary>
    public ReleaseFile FlashImage => Files.First(file => file.Role == FileRole.Flash);

    /// <summary>The signed MCUboot image, as SMP uploads it; null for a release without MCUboot.</summary>
    public ReleaseFile? UpdateImage => Find(FileRole.Update);

    /// <summary>Null if the build made no bootloader, in which case the board must have one already.</summary>
    public ReleaseFile? Bootloader => Find(FileRole.Bootloader);

    /// <summary>The network core's part of <see cref="FlashImage"/>; null if the build made none.</summary>
    internal ReleaseFile? NetworkFlashImage => Find(FileRole.NetworkFlash);

    /// <summary>The network core's signed MCUboot image; null if that core is not updated.</summary>
    public ReleaseFile? NetworkUpdateImage => Find(FileRole.NetworkUpdate);

    /// <summary>matter.ota; null for a release that cannot be sent over the air.</summary>
    public ReleaseFile? Ota => Find(FileRole.Ota);

    /// <summary>Whether <paramref name="path"/> is a release's folder or its release.json.</summary>
    public static bool Exists(string path) => File.Exists(ManifestPath(path));

    /// <summary>Reads a release from its folder or its release.json, and verifies the hash of each of its files.</summary>
    public static Release Load(string path)
    {
        var release = ManifestReader.Read(ManifestPath(path));
        foreach (var file in release.Files)
        {
            ReleaseFiles.Verify(file);
        }

        return release;
    }

    /// <summary>The file with that role, or null.</summary>
    public ReleaseFile? Find(FileRole role) => Files.FirstOrDefault(file => file.Role == role);

    /// <summary>The contents of release.json.</summary>
    public JsonObject ToJson() => ManifestWriter.Write(this);

    private static string ManifestPath(string path) =>
        Path.GetFileName(path).Equals(ManifestName, StringComparison.OrdinalIgnoreCase)
            ? path
            : Path.Join(path, ManifestName);
}
