using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Kiln.Core;

namespace Kiln.Sizes;

/// <summary>The JSON of a size record, with the SDK's keys in the SDK's order.</summary>
public static class SizeRecordJson
{
    internal const int MaxName = 1024;
    internal const int MaxFile = 4 << 20;

    private const long MaxSize = 1L << 53;

    public static JsonObject ToJson(this SizeRecord record)
    {
        var (thing, commit) = (record.Thing, record.Commit);
        KeyValuePair<string, JsonNode?>[] fields =
        [
            new("platform", thing.Platform),
            new("config", thing.Config),
            new("target", thing.Target),
            new("time", commit.Time),
            new("input", record.Input),
            new("by", "section"),
            new("event", commit.Event),
            new("hash", commit.Hash),
            new("parent", commit.Parent),
            new("pr", commit.PullRequest > 0 ? commit.PullRequest : null),
            new("ref", commit.Ref),
            new(
                "frames",
                new JsonObject
                {
                    ["section"] = Frame("section", record.Sections),
                    ["region"] = Frame("region", record.Regions),
                }
            ),
        ];
        return new(fields.Where(field => field.Value is not null));
    }

    /// <param name="name">What errors call the file.</param>
    public static SizeRecord Parse(ReadOnlySpan<byte> content, string name)
    {
        try
        {
            using var document = JsonDocument.Parse(TextInput.Decode(content, name));
            return Read(new(document.RootElement, name));
        }
        catch (JsonException error)
        {
            throw InputException.At(
                name,
                error.LineNumber + 1 ?? 1,
                "this is not JSON, so it is not a size record.",
                error
            );
        }
        catch (InvalidOperationException error)
        {
            throw new InputException($"{name} has a string that is not Unicode. Record it again.", error);
        }
    }

    internal static string ToText(this SizeRecord record) =>
        record
            .ToJson()
            .ToJsonString(
                new()
                {
                    WriteIndented = true,
                    NewLine = "\n",
                    Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
                }
            ) + "\n";

    internal static bool IsName(string? text) => !string.IsNullOrWhiteSpace(text) && text.Length <= MaxName;

    private static JsonArray Frame(string kind, IEnumerable<NamedSize> sizes) =>
        new([.. sizes.Select(size => new JsonObject { [kind] = size.Name, ["size"] = size.Size })]);

    private static SizeRecord Read(Fields record)
    {
        var thing = new Thing(record.Name("platform"), record.Name("config"), record.Name("target"));
        var frames = record with { Json = record["frames"] ?? throw record.Lacks("frames") };
        List<NamedSize> Sizes(string kind) =>
            frames[kind] switch
            {
                null => [],
                { ValueKind: JsonValueKind.Array } rows =>
                [
                    .. rows.EnumerateArray()
                        .Select(row => record with { Json = row })
                        .Select(row => new NamedSize(
                            row.Name(kind),
                            row.Number("size", MaxSize) ?? throw row.Lacks("size")
                        )),
                ],
                _ => throw new InputException($"The frame '{kind}' of {record.File} is not a list. Record it again."),
            };
        var commit = new Commit
        {
            Time = record.Number("time", Commit.MaxTime) ?? throw record.Lacks("time"),
            Event = record.Text("event"),
            Hash = record.Text("hash"),
            Parent = record.Text("parent"),
            PullRequest = (int)(record.Number("pr", int.MaxValue) ?? 0),
            Ref = record.Text("ref"),
        };
        var (sections, regions) = (Sizes("section"), Sizes("region"));
        var input = record["input"]?.ToString() ?? "";
        return sections.Count + regions.Count > 0
            ? new(thing, commit, input, sections, regions)
            : throw record.Lacks("frames");
    }

    private sealed record Fields(JsonElement Json, string File)
    {
        public JsonElement? this[string key] =>
            Json.ValueKind != JsonValueKind.Object
                ? null
                : Json.EnumerateObject()
                    .Where(field =>
                        field.Value.ValueKind != JsonValueKind.Null
                        && field.Name.Equals(key, StringComparison.OrdinalIgnoreCase)
                    )
                    .Select(field => (JsonElement?)field.Value)
                    .LastOrDefault();

        public InputException Lacks(string key) =>
            new($"{File} lacks a value for '{key}', so it is not a size record.");

        public string Name(string key) => Text(key) ?? throw Lacks(key);

        public string? Text(string key) =>
            this[key] switch
            {
                null => null,
                { ValueKind: JsonValueKind.String } value when value.GetString() is { Length: <= MaxName } text =>
                    IsName(text) ? text : null,
                _ => throw new InputException($"'{key}' in {File} must be a string of up to {MaxName:N0} characters."),
            };

        // pandas writes a whole number as 12.0 once its column has had a gap.
        public long? Number(string key, long max) =>
            this[key] is not { } value ? null
            : decimal.TryParse(value.ToString(), NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            && number >= 0
            && number <= max
            && (decimal.IsInteger(number) || key == "time")
                ? (long)number
            : throw new InputException($"'{key}' in {File} must be a whole number from 0 to {max:N0}.");
    }
}
