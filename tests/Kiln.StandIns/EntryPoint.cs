namespace Kiln.StandIns;

internal static class EntryPoint
{
    /// <summary>A launcher passes the tool's name and the desk's folder before the tool's own arguments.</summary>
    private static int Main(string[] args) =>
        args switch
        {
            ["nrfutil", var folder, .. var arguments] => new Nrfutil(new Desk(folder)).Run(arguments),
            _ => throw new ArgumentException("Usage: Kiln.StandIns TOOL DESK_FOLDER [ARGUMENTS]"),
        };
}
