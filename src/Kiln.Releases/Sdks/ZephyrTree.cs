using Kiln.Boards;

namespace Kiln.Releases;

/// <summary>The Zephyr that west will build with. Where it cannot be found, west's own error says why.</summary>
internal sealed record ZephyrTree(string? Folder, FirmwareVersion? Version)
{
    /// <summary>
    /// Boards were renamed during 3.6.99, which is what the nRF Connect SDK 2.7 calls its Zephyr. This file describes
    /// the new form, and tells the two apart where the number cannot.
    /// </summary>
    public const string NewNamesMark = "cmake/modules/hwm_v2.cmake";

    public const string NordicMark = "../nrf/west.yml";
    public const string PartitionManagerMark = "../nrf/cmake/partition_manager.cmake";

    public static IReadOnlyList<string> AllMarks { get; } = [NewNamesMark, NordicMark, PartitionManagerMark];

    /// <summary>Those of <see cref="AllMarks"/> that exist, relative to the folder.</summary>
    public IReadOnlyList<string> Marks { get; init; } = [];

    public bool HasNewNames => Marks.Contains(NewNamesMark) || IsAtLeast(3, 7);

    public bool HasFileSuffix => HasNewNames || IsAtLeast(3, 6);

    public bool HasExtraConfFile => IsAtLeast(3, 4);

    public bool IsNordic => Marks.Contains(NordicMark);

    public bool HasPartitionManager => Marks.Contains(PartitionManagerMark);

    /// <summary>Finds the folder without starting west, which would take as long as a build with nothing to do.</summary>
    public static string? Locate(string start)
    {
        var top = Folders.Workspace(start);
        var config = top is null ? null : SettingsFile.Read(Path.Join(top, ".west", "config"));
        var own = top is null ? null : Path.GetFullPath(config!.Text("base") ?? "zephyr", top);
        own = Directory.Exists(own) ? own : null;

        // West takes the variable, unless the workspace tells it not to.
        return
            Environment.GetEnvironmentVariable("ZEPHYR_BASE") is { Length: > 0 } given
            && (own is null || config!.Text("base-prefer") != "configfile")
            ? Path.TrimEndingDirectorySeparator(Path.GetFullPath(given))
            : own;
    }

    public static ZephyrTree At(string? folder) =>
        folder is null
            ? new(null, null)
            : new(folder, VersionFile.Find(folder) is { } file ? VersionFile.Read(file) : null)
            {
                Marks = [.. AllMarks.Where(mark => File.Exists(Path.Join(folder, mark)))],
            };

    public string NameOf(BoardProfile board) => HasNewNames ? board.ZephyrName : board.LegacyZephyrName;

    private bool IsAtLeast(byte major, byte minor) =>
        Version is null || Version.SoftwareVersion >= new FirmwareVersion(major, minor).SoftwareVersion;
}
