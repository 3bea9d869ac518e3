namespace Kiln.Boards;

/// <summary>The flashing methods, as board.yml and <c>--via</c> spell them.</summary>
internal static class MethodNames
{
    public const string Nrfutil = "nrfutil";
    public const string Nrfjprog = "nrfjprog";
    public const string JLink = "jlink";
    public const string OpenOcd = "openocd";
    public const string PyOcd = "pyocd";
    public const string West = "west";
    public const string Bdt = "bdt";
    public const string SpiBurn = "spi_burn";
    public const string Sctool = "sctool";
    public const string Smp = "smp";
    public const string Dfu = "dfu";

    public static IReadOnlyList<string> All { get; } =
    [Nrfutil, Nrfjprog, JLink, OpenOcd, PyOcd, West, Bdt, SpiBurn, Sctool, Smp, Dfu];

    /// <summary>The method that a user's word names, in any letter case; null if it names none.</summary>
    public static string? Find(string? word) =>
        All.FirstOrDefault(name => name.Equals(word?.Trim(), StringComparison.OrdinalIgnoreCase));

    /// <summary>One or more names for a sentence: "jlink, openocd or pyocd".</summary>
    public static string Either(IEnumerable<string> names) =>
        names.ToArray() is var all && all is [.. { Length: > 0 } others, var last]
            ? $"{string.Join(", ", others)} or {last}"
            : all[0];
}
