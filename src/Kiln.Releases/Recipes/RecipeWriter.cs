using System.Text;
using Kiln.Boards;
using Kiln.Core;

namespace Kiln.Releases;

/// <summary>Starts a project. It overwrites nothing.</summary>
public static class RecipeWriter
{
    private const string Sample = "blinky";

    /// <summary>Writes the kiln.yml for the application in a folder, and returns its path.</summary>
    public static string WriteFor(string folder, BoardCatalog catalog)
    {
        var lists = Path.Join(folder, "CMakeLists.txt");
        if (!File.Exists(lists))
        {
            throw new InputException(
                $"{folder} has no CMakeLists.txt. Name an application's folder, or start from a sample with --sample."
            );
        }

        var configuration = SettingsFile.ReadIfPresent(Path.Join(folder, "prj.conf"));
        var isZephyr = configuration is not null || ApplicationFolder.Mentions(folder, "find_package(Zephyr");
        var boards = BoardsNamedIn(folder, catalog).ToList();
        List<string> lines = ["format: 1", NameLine(folder), $"builder: {(isZephyr ? "west" : "cmake")}"];
        lines.AddRange(boards is [] ? [] : [$"boards: [{string.Join(", ", boards)}]"]);
        lines.AddRange(isZephyr && VersionFile.Find(folder) is not null ? [] : ["version: 1.0.0"]);
        lines.AddRange(
            ApplicationFolder.IsMatter(folder)
                ? []
                : ["# Ids for testing. Replace them before you ship.", "vendor_id: 0xFFF1", "product_id: 0x8001"]
        );

        var path = Recipe.FindFile(folder) ?? Path.Join(folder, Recipe.FileName);
        AtomicFile.Write(path, Encoding.UTF8.GetBytes(string.Join('\n', lines) + "\n"), WriteOptions.KeepExisting);
        return path;
    }

    /// <summary>Copies blinky's sources into a folder, and returns the path of its kiln.yml.</summary>
    public static string WriteSample(string folder)
    {
        var files = BundledRecipes
            .FilesOf(Sample)
            .Select(file =>
                (
                    Path: Path.Join(folder, file.Path),
                    Content: file.Path == Recipe.FileName ? AdoptRecipe(file.Content, folder) : file.Content
                )
            )
            .ToList();
        if (files.Select(file => file.Path).FirstOrDefault(Path.Exists) is { } taken)
        {
            throw new FileExistsException(taken);
        }

        files.ForEach(file => AtomicFile.Write(file.Path, file.Content, WriteOptions.KeepExisting));
        return Path.Join(folder, Recipe.FileName);
    }

    // Only a copy gets a default board: the bundled recipe must not guess which one is on the desk.
    private static byte[] AdoptRecipe(byte[] sample, string folder) =>
        Encoding.UTF8.GetBytes(
            Encoding.UTF8.GetString(sample).Replace($"name: {Sample}", $"{NameLine(folder)}\nelf: {Sample}.elf")
                + "default_board: nrf52840dk\n"
        );

    private static string NameLine(string folder)
    {
        var name = ApplicationFolder.NameOf(Path.GetFullPath(folder));
        return $"name: '{(FileNames.IsPlain(name) ? name : "app").Replace("'", "''")}'";
    }

    // An application that supports a board has an overlay, a configuration or a layout that is named after it.
    private static IEnumerable<string> BoardsNamedIn(string folder, BoardCatalog catalog)
    {
        var names = new[] { folder, Path.Join(folder, "boards"), Path.Join(folder, "configuration") }
            .Where(Directory.Exists)
            .SelectMany(Directory.EnumerateFileSystemEntries)
            .Select(Path.GetFileNameWithoutExtension)
            .ToList();
        return from board in catalog.All
               where board.CMakeArguments is []
               where
                   names.Any(name =>
                       ApplicationFolder
                           .FileNamesOf(board)
                           .Any(own => name!.Contains(own, StringComparison.OrdinalIgnoreCase))
                   )
               select board.Name;
    }
}
