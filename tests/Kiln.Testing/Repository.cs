namespace Kiln.Testing;

public static class Repository
{
    public static string Root { get; } = FindRoot(AppContext.BaseDirectory);

    /// <summary>The versions of Kiln whose files are kept in <c>tests/stored</c>.</summary>
    public static IEnumerable<string> StoredVersions =>
        Directory.GetDirectories(PathOf("tests/stored")).Select(Path.GetFileName);

    public static string PathOf(string relative) => Path.GetFullPath(relative, Root);

    private static string FindRoot(string folder) =>
        File.Exists(Path.Join(folder, "Kiln.slnx")) ? folder : FindRoot(Directory.GetParent(folder).FullName);
}
