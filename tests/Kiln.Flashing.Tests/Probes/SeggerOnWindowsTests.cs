using Kiln.Core;

namespace Kiln.Flashing.Tests;

public class SeggerOnWindowsTests
{
    [TestCase("JLink", true)]
    [TestCase("JLink java", false)]
    [TestCase("java", false)]
    public void The_commander_is_taken_from_the_path_unless_that_one_is_java_s(string programs, bool isOnPath)
    {
        using var folder = new TempFolder();
        foreach (var path in programs.Split(' ').Select(name => folder.Write($"bin/{name}.exe", "")))
        {
            if (!OperatingSystem.IsWindows())
            {
                File.SetUnixFileMode(path, UnixFileMode.UserExecute);
            }
        }

        Assert.That(
            JLinks.OnWindows("JLink", new ToolRunner(folder["bin"]), "SEGGER"),
            Is.EqualTo(isOnPath ? "JLink" : Path.Join("SEGGER", "JLink"))
        );
    }
}
