using Kiln.Core;

namespace Kiln.Releases;

/// <summary>Zephyr's VERSION file. Where an application has one, the SDK compiles in that version and no other.</summary>
internal static class VersionFile
{
    public static string? Find(string source) =>
        Path.Join(source, "VERSION") is var path && File.Exists(path) ? path : null;

    public static FirmwareVersion Read(string path)
    {
        var file = SettingsFile.Read(path);
        byte Part(string name) =>
            (byte)(file.Number(name, byte.MaxValue) ?? throw new InputException($"{path} needs a line '{name} = 0'."));
        var version = new FirmwareVersion(
            Part("VERSION_MAJOR"),
            Part("VERSION_MINOR"),
            Part("PATCHLEVEL"),
            (byte)(file.Number("VERSION_TWEAK", byte.MaxValue) ?? 0),
            file.Text("EXTRAVERSION")
        );
        return FirmwareVersion.TryParse(version.ToString()) == version
            ? version
            : throw new InputException(
                $"{path}: EXTRAVERSION takes up to 40 letters, digits, dots and hyphens, not '{version.Extra}'."
            );
    }

    /// <summary>The version of a west build, of which there must be just one.</summary>
    public static FirmwareVersion Choose(BuildRequest request, string source)
    {
        if (Find(source) is not { } path)
        {
            return request.RequireVersion();
        }

        var version = Read(path);
        return (request.Version ?? request.Recipe.Version) is { } asked && asked != version
            ? throw new InputException(
                $"{(request.Version is null ? Recipe.FileName : "--version")} says {asked}, but the SDK compiles in "
                    + $"{version} from {path}. "
                    + "A device would take the update and then report the wrong version. "
                    + "Change that file, or delete it to let Kiln set the version."
            )
            : version;
    }
}
