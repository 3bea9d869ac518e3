using Kiln.Core;

namespace Kiln.Releases;

/// <summary>Zephyr's VERSION file. Where an application has one, the SDK compiles in that version and no other.</summary>
internal static class VersionFile
{
    public static string? Find(string source) =>
        Path.Join(source, "VERSION") is var path && File.Exists(path) ? path : null;

    public static FirmwareVersion Read(string path) => Read(SettingsFile.Read(path));

    public static FirmwareVersion Read(SettingsFile file)
    {
        var path = file.Path;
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
        if (request is { WriteVersionFile: true, Version: { } wanted } && wanted != version)
        {
            AtomicFile.WriteText(
                path,
                $"VERSION_MAJOR = {wanted.Major}\nVERSION_MINOR = {wanted.Minor}\nPATCHLEVEL = {wanted.Patch}\nVERSION_TWEAK = {wanted.Tweak}\nEXTRAVERSION = {wanted.Extra}".TrimEnd()
                    + "\n"
            );
            return wanted;
        }

        // A bundled recipe's version is only for examples that have none.
        return
            (request.Version ?? (request.Recipe.Folder is null ? null : request.Recipe.Version)) is { } asked
            && asked != version
            ? throw new InputException(
                $"{(request.Version is null ? Recipe.FileName : "--version")} says {asked}, but the SDK compiles in "
                    + $"{version} from {path}. "
                    + "A device would take the update and then report the wrong version. "
                    + "Change that file, or have Kiln do so with --version and --write-version."
            )
            : version;
    }
}
