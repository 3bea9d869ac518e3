namespace Kiln.StandIns;

internal static class EntryPoint
{
    /// <summary>A launcher passes the tool's name and the desk's folder before the tool's own arguments.</summary>
    private static int Main(string[] args) =>
        args is [var name, var folder, .. var arguments] && Tool.All.TryGetValue(name, out var create)
            ? create().Main(new Desk(folder), name, arguments)
            : throw new ArgumentException("Usage: Kiln.StandIns TOOL DESK_FOLDER [ARGUMENTS]");
}
