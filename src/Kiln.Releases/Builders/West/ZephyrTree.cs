using Kiln.Boards;

namespace Kiln.Releases;

/// <summary>The Zephyr that west will build with. Where it cannot be found, west's own error says why.</summary>
internal sealed record ZephyrTree(string? Folder, FirmwareVersion? Version)
{
    public static async Task<ZephyrTree> FindAsync(BuildSession session, string west, string source)
    {
        var folder = Environment.GetEnvironmentVariable("ZEPHYR_BASE") is { Length: > 0 } given
            ? given
            : await session.AskAsync(new(west, ["list", "--format", "{abspath}", "zephyr"]) { WorkingFolder = source })
                ?? await TopFolderAsync(session, west, source);
        return new(folder, folder is not null && VersionFile.Find(folder) is { } file ? VersionFile.Read(file) : null);
    }

    /// <summary>
    /// Boards were renamed during 3.6.99, which is what the nRF Connect SDK 2.7 calls its Zephyr. The file that
    /// describes the new form tells the two apart where the number cannot.
    /// </summary>
    public string NameOf(BoardProfile board) =>
        Version is null
        || File.Exists(Path.Join(Folder, "cmake", "modules", "hwm_v2.cmake"))
        || Version.SoftwareVersion >= 0x03070000
            ? board.ZephyrName
            : board.LegacyZephyrName;

    // Where Zephyr holds the manifest itself, west does not list it under that name.
    private static async Task<string?> TopFolderAsync(BuildSession session, string west, string source) =>
        await session.AskAsync(new(west, ["topdir"]) { WorkingFolder = source }) is { } top
            ? Path.Join(top, "zephyr")
            : null;
}
