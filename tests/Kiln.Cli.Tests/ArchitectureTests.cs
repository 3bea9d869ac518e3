using System.Reflection;
using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace Kiln.Cli.Tests;

public class ArchitectureTests
{
    // What each library may use, besides all that those may use.
    private static readonly Dictionary<string, string[]> Uses = new()
    {
        ["Kiln.Core"] = [],
        ["Kiln.Bluetooth"] = ["Kiln.Core"],
        ["Kiln.Matter"] = ["Kiln.Bluetooth"],
        ["Kiln.Boards"] = ["Kiln.Core"],
        ["Kiln.Images"] = ["Kiln.Matter"],
        ["Kiln.Releases"] = ["Kiln.Boards", "Kiln.Images"],
        ["Kiln.Flashing"] = ["Kiln.Sizes", "Kiln.Bluetooth"],
        ["Kiln.Sizes"] = ["Kiln.Releases"],
        ["Kiln.Ota"] = ["Kiln.Releases"],
        ["Kiln.Pipeline"] = ["Kiln.Ota", "Kiln.Flashing"],
        ["Kiln.Simulator"] = ["Kiln.Ota", "Kiln.Flashing"],
    };

    private static IEnumerable<string> Libraries =>
        Directory.GetDirectories(Repository.PathOf("src")).Select(Path.GetFileName);

    [TestCaseSource(nameof(Libraries))]
    public void A_library_uses_only_those_below_it_and_never_the_console(string library)
    {
        string[] outside = ["System.Console", "System.CommandLine", "Nuke", "Microsoft.AspNetCore"];

        var used = Assembly.Load(library).GetReferencedAssemblies().Select(name => name.Name).ToList();

        Assert.That(
            used.Where(name => name.StartsWith("Kiln", StringComparison.OrdinalIgnoreCase)),
            Is.SubsetOf(Below(library))
        );
        Assert.That(used.Where(name => outside.Any(name.StartsWith)), Is.Empty);
    }

    [TestCaseSource(nameof(Libraries))]
    public void Every_public_type_says_what_it_is(string library)
    {
        var assembly = Assembly.Load(library);
        var documented = XDocument
            .Load(Path.ChangeExtension(assembly.Location, ".xml"))
            .Descendants("summary")
            .Select(summary => (string)summary.Parent.Attribute("name"))
            .ToHashSet();

        var bare = assembly.ExportedTypes.Where(type => !type.IsNested && !documented.Contains($"T:{type.FullName}"));

        Assert.That(string.Join(" ", bare.Select(type => type.Name)), Is.Empty);
    }

    [TestCaseSource(nameof(Libraries))]
    public void Every_new_public_member_has_a_doc_comment_and_none_is_marked_as_removed(string library)
    {
        string[] generated = ["<Clone>$", "Deconstruct", "Equals", "GetHashCode", "ToString", "operator"];
        var documented = XDocument
            .Load(Path.ChangeExtension(Assembly.Load(library).Location, ".xml"))
            .Descendants("member")
            .SelectMany(member => Documented(member, ((string)member.Attribute("name"))[2..].Split('(', '`')[0]))
            .ToHashSet();
        var lines = File.ReadAllLines(Repository.PathOf($"src/{library}/PublicAPI.Unshipped.txt"));

        var bare = lines
            .Select(line => Regex.Match(line, @"Kiln\.[\w.]+?(\.<Clone>\$)?(?=\.get |\.set |\.init |[ (<]|$)").Value)
            .Where(name => name != "" && !generated.Contains(name.Split('.')[^1]) && !documented.Contains(name));

        Assert.That(bare.Distinct(), Is.Empty);
        Assert.That(lines, Has.None.StartsWith("*REMOVED*"));
    }

    // A type's comment stands for its primary constructor.
    private static string[] Documented(XElement member, string name) =>
        ((string)member.Attribute("name"))[0] == 'T'
            ? [name, $"{name}.{name.Split('.')[^1]}"]
            : [name.EndsWith(".#ctor") ? name.Replace("#ctor", name.Split('.')[^2]) : name];

    private static IEnumerable<string> Below(string library) => Uses[library].SelectMany(Below).Union(Uses[library]);
}
