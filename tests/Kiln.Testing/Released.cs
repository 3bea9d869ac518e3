using NUnit.Framework;

namespace Kiln.Testing;

/// <summary>Holds today's interface against the lists in <c>tests/released</c>.</summary>
public static class Released
{
    /// <summary>Every released version's lines in its file of that name.</summary>
    public static IEnumerable<string> Lines(string name) =>
        Directory
            .GetDirectories(Repository.PathOf("tests/released"))
            .SelectMany(version => File.ReadLines(Path.Join(version, name)))
            .Distinct();

    /// <summary>Fails if a released line is not among today's. With KILN_TEST_RECORD, it writes today's into that folder.</summary>
    public static void AssertKept(string name, IEnumerable<string> today)
    {
        var lines = today.Distinct().Order(StringComparer.Ordinal).ToList();
        if (Environment.GetEnvironmentVariable("KILN_TEST_RECORD") is { Length: > 0 } folder)
        {
            File.WriteAllLines(Path.Join(Directory.CreateDirectory(folder).FullName, name), lines);
            Assert.Ignore($"Recorded {name}, and checked nothing.");
        }

        Assert.That(Lines(name), Is.Not.Empty);
        Assert.That(string.Join('\n', Lines(name).Except(lines)), Is.Empty, $"These lines of {name} were released");
    }
}
