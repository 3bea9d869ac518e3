using System.Xml.Linq;

namespace Kiln.Graph;

internal static class TestSummary
{
    /// <summary>Why tests were skipped, and one total for all the test projects' TRX files.</summary>
    public static IEnumerable<string> Of(string folder)
    {
        XNamespace trx = "http://microsoft.com/schemas/VisualStudio/TeamTest/2010";
        var results = Directory
            .EnumerateFiles(folder, "*.trx")
            .SelectMany(file => XDocument.Load(file).Descendants(trx + "UnitTestResult"))
            .ToLookup(result => (string?)result.Attribute("outcome"));
        return results["NotExecuted"]
            .CountBy(result => result.Descendants(trx + "Message").FirstOrDefault()?.Value.Trim() ?? "")
            .Select(reason => $"Skipped {reason.Value}: {reason.Key}")
            .Append(
                $"{results["Passed"].Count()} passed, {results["Failed"].Count()} failed, {results["NotExecuted"].Count()} skipped"
            );
    }
}
