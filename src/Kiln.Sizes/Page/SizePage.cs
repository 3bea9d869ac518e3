using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using Kiln.Boards;
using Kiln.Core;
using Kiln.Releases;
using Kiln.Sizes.Demangling;

namespace Kiln.Sizes;

/// <summary>One HTML file that needs nothing else: for each program a treemap and its flash map, and the history.</summary>
public static class SizePage
{
    private const int MaxBuilds = 500;

    public static void Write(
        string path,
        IEnumerable<SizeAnalysis> programs,
        BoardCatalog boards,
        SizeDatabase? history
    )
    {
        var files = EmbeddedFiles.Read(typeof(SizePage).Assembly, "page");
        // A browser hashes the script after it has made each line end a line feed.
        string Text(string name) => TextInput.Decode(files[name], name);
        var data = new JsonObject
        {
            ["programs"] = List(programs.Select(program => Describe(program, boards))),
            ["history"] = history is null ? null : History(history),
        };

        // The default encoder escapes < and &, so no name can end the element that holds the data.
        ReportFile.Write(
            path,
            Text("page.html")
                .Replace("{hash}", Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(Text("page.js")))))
                .Replace("{script}", Text("page.js"))
                .Replace("{data}", data.ToJsonString())
        );
    }

    private static JsonArray List(IEnumerable<JsonNode?> items) => new([.. items]);

    private static JsonNode Name(object? text) => TerminalText.Escape($"{text}");

    private static JsonObject Describe(SizeAnalysis program, BoardCatalog boards)
    {
        OrderedDictionary<string, int> names = [];
        int IndexOf(string name) => names.TryAdd(name, names.Count) ? names.Count - 1 : names[name];
        var symbols = program
            .Pieces.Select(
                (piece, index) =>
                    (
                        Key: (
                            piece.Symbol,
                            File: IndexOf(program.FileName(index, program.SourceRoot)),
                            Section: IndexOf(piece.Stretch.Section?.Name ?? SizeRow.Padding)
                        ),
                        piece.Usage
                    )
            )
            .AggregateBy(piece => piece.Key, default(Usage), (sum, piece) => sum + piece.Usage)
            .Select(row => new JsonArray(
                Name(Demangler.Demangle(row.Key.Symbol ?? SizeRow.Unnamed)),
                row.Key.File,
                row.Key.Section,
                row.Value.Flash,
                row.Value.Ram
            ));
        var rooms = program.Release is { } release ? Headroom.Of(release, boards) : [];
        return new()
        {
            ["title"] = Name(program.Title),
            ["flash"] = program.Total.Flash,
            ["ram"] = program.Total.Ram,
            ["headroom"] = List(
                rooms.Select(room => new JsonObject
                {
                    ["free"] = room.Free,
                    ["percent"] = room.Percent,
                    ["image"] = Name(room.Image),
                    ["limit"] = Name(room.Limit),
                })
            ),
            ["symbols"] = List(symbols),
            ["names"] = List(names.Keys.Select(Name)),
            ["maps"] = List([.. program.Release is null ? [] : Partitions(program.Release), Sections(program)]),
        };
    }

    private static JsonObject Area(string name, long start, long size, long? used = null) =>
        new()
        {
            ["name"] = Name(name),
            ["start"] = start,
            ["size"] = size,
            ["used"] = used,
        };

    private static JsonObject Map(string title, IEnumerable<JsonNode> areas) =>
        new() { ["title"] = Name(title), ["areas"] = List(areas) };

    private static JsonObject Sections(SizeAnalysis program) =>
        Map(
            "The program's sections, where they are stored",
            program
                .Stretches.Where(stretch => stretch is { LoadAddress: not null, Section: not null })
                .OrderBy(stretch => stretch.LoadAddress)
                .Select(stretch => Area(stretch.Section!.Name, (long)stretch.LoadAddress!, stretch.Size))
        );

    // Of partitions that lie within one another, the slots say the most.
    private static IEnumerable<JsonObject> Partitions(Release release)
    {
        var flashes = release.Layout.Partitions.Where(part =>
            part.Size > 0 && !part.Region.Contains("ram", StringComparison.OrdinalIgnoreCase)
        );
        foreach (
            var region in flashes
                .GroupBy(part => part.Region)
                .OrderBy(region => region.Key != MemoryRegion.InternalFlash)
        )
        {
            List<Partition> shown = [];
            foreach (
                var part in region.OrderBy(part =>
                    (part.Role is not (PartitionRole.PrimarySlot or PartitionRole.SecondarySlot), part.Span.Count)
                )
            )
            {
                shown.AddRange(shown.Exists(part.Overlaps) ? [] : [part]);
            }

            long? Used(Partition part) => part.Role == PartitionRole.PrimarySlot ? release.UpdateImage?.Size : null;
            yield return Map(
                region.Key,
                shown.OrderBy(part => part.Address).Select(part => Area(part.Name, part.Address, part.Size, Used(part)))
            );
        }
    }

    // Pull requests are branches, and would make the line jump back and forth.
    private static JsonArray History(SizeDatabase database)
    {
        JsonArray things = [];
        foreach (var thing in database.Query("SELECT id, platform, config, target FROM thing ORDER BY 2, 3, 4"))
        {
            var regions = database
                .Query(
                    $"""
                    SELECT name, CAST(time AS INTEGER), hash, CAST(size AS INTEGER), {BuildPairs.IsWhole("b")} FROM (
                        SELECT id, hash, max(time) AS time FROM build WHERE thing_id = ?1 AND event IS NOT '{Commit.PullRequestEvent}'
                        GROUP BY hash ORDER BY 3 DESC, id DESC LIMIT {MaxBuilds}) b
                    CROSS JOIN size ON build_id = b.id AND kind = 'region' ORDER BY name, time, b.id
                    """,
                    thing[0]
                )
                .GroupBy(row => row[0], row => new JsonArray((long)row[1]!, Name(row[2]), (long)row[3]!, row[4] is 1L))
                .Select(region => new JsonObject { ["name"] = Name(region.Key), ["builds"] = List(region) });
            if (List(regions) is { Count: > 0 } charts)
            {
                things.Add(
                    (JsonNode)
                        new JsonObject
                        {
                            ["platform"] = Name(thing[1]),
                            ["config"] = Name(thing[2]),
                            ["target"] = Name(thing[3]),
                            ["regions"] = charts,
                        }
                );
            }
        }

        return things;
    }
}
