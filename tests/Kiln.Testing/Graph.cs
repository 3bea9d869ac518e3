namespace Kiln.Testing;

/// <summary>The build graph, as a test project that refers to it has built it.</summary>
public static class Graph
{
    /// <summary>The command line that runs it with its artifacts in a scratch folder.</summary>
    public static string[] Command(TempFolder folder, params string[] arguments)
    {
        Directory.CreateDirectory(folder[".nuke"]);
        var program = Repository.PathOf("artifacts/bin/Kiln.Build/debug/Kiln.Build.dll");
        return ["dotnet", program, .. arguments, "--root", folder.Path, "--no-logo"];
    }
}
