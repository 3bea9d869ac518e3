namespace Kiln.Testing;

public static class Repository
{
    public static string Root { get; } = FindRoot(AppContext.BaseDirectory);

    public static string PathOf(string relative) => Path.GetFullPath(relative, Root);

    private static string FindRoot(string folder) =>
        File.Exists(Path.Join(folder, "Kiln.slnx")) ? folder : FindRoot(Directory.GetParent(folder).FullName);
}
