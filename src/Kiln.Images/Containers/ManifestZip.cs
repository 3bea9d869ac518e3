using System.IO.Compression;
using System.IO.Hashing;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Kiln.Core;

namespace Kiln.Images;

/// <summary>A zip with a manifest.json that names its other members, as both of Nordic's package formats are.</summary>
internal sealed class ManifestZip
{
    public const int MaxExpandedSize = 64 << 20;

    private const string ManifestName = "manifest.json";
    private const int MaxMembers = 256;

    private readonly Dictionary<string, byte[]> _members;
    private readonly string _name;

    private ManifestZip(string name, Dictionary<string, byte[]> members)
    {
        (_name, _members) = (name, members);
        try
        {
            var text = TextInput.Decode(Member(ManifestName), $"{ManifestName} in {name}");
            Manifest =
                StrictJson.Parse(text) as JsonObject ?? throw Damaged($"its {ManifestName} is not a JSON object");
        }
        catch (JsonException error)
        {
            var place = error.LineNumber is { } line ? $", at line {line + 1}" : "";
            throw Damaged($"its {ManifestName} is not JSON{place}", error);
        }
    }

    public JsonObject Manifest { get; }

    public static bool Matches(ReadOnlySpan<byte> content) => content.StartsWith("PK\u0003\u0004"u8);

    public static ManifestZip Read(ReadOnlyMemory<byte> content, string name)
    {
        Dictionary<string, byte[]> members = [];
        try
        {
            using var zip = new ZipArchive(new MemoryStream(content.ToArray()), ZipArchiveMode.Read);
            if (
                zip.Entries.Count > MaxMembers
                || zip.Entries.Sum(entry => Math.Abs((double)entry.Length)) > MaxExpandedSize
            )
            {
                throw new DamagedDataException(
                    $"{name} is beyond the limit for an update package: "
                        + $"{MaxMembers} files and {MaxExpandedSize:N0} bytes."
                );
            }

            foreach (var entry in zip.Entries)
            {
                if (!members.TryAdd(entry.FullName, Extract(entry)))
                {
                    throw new InvalidDataException($"It has two files named {entry.FullName}.");
                }
            }
        }
        catch (Exception error)
            when (error is InvalidDataException or IOException or NotSupportedException or ArgumentException)
        {
            throw new DamagedDataException(
                $"{name} is not a whole zip file. {error.Message} Copy or build it again.",
                error
            );
        }

        return new ManifestZip(name, members);
    }

    /// <summary>
    /// Members are stored, not deflated, and have a fixed date, so that the same input gives the same bytes.
    /// </summary>
    public static byte[] Write(JsonObject manifest, IEnumerable<(string Name, ReadOnlyMemory<byte> Data)> members)
    {
        var options = new JsonSerializerOptions
        {
            WriteIndented = true,
            IndentSize = 4,
            NewLine = "\n",
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        };
        HashSet<string> names = new(StringComparer.OrdinalIgnoreCase);
        using var file = new MemoryStream();
        using (var zip = new ZipArchive(file, ZipArchiveMode.Create, leaveOpen: true))
        {
            var json = Encoding.UTF8.GetBytes(manifest.ToJsonString(options));
            foreach (var (name, data) in members.Append((ManifestName, json)))
            {
                if (name.Length == 0 || name.AsSpan().ContainsAny('/', '\\') || data.IsEmpty || !names.Add(name))
                {
                    throw new InputException(
                        $"Each file in a package needs data and a plain name of its own, which '{name}' lacks."
                    );
                }

                var entry = zip.CreateEntry(name, CompressionLevel.NoCompression);
                entry.LastWriteTime = new DateTimeOffset(1980, 1, 1, 0, 0, 0, TimeSpan.Zero);
                using var stream = entry.Open();
                stream.Write(data.Span);
            }
        }

        return file.ToArray();
    }

    public static string? Text(JsonNode? node) => node is JsonValue value ? value.ToString() : null;

    /// <summary>Manifests give the same number now as a JSON number, now as a string.</summary>
    public uint? Number(JsonObject parent, string key) =>
        parent[key] is null ? null
        : Numbers.TryParse(Text(parent[key]), out var number) && number <= uint.MaxValue ? (uint)number
        : throw Damaged($"'{key}' in its {ManifestName} is not a 32-bit number");

    public byte[] Member(string? name) =>
        _members.GetValueOrDefault(name ?? "")
        ?? throw Damaged($"it lacks {name ?? "the name of a file in its manifest"}");

    public DamagedDataException Damaged(string problem, Exception? cause = null) =>
        new($"{_name} is not a whole update package: {problem}. Copy or build it again.", cause);

    // The buffer grows with the data instead of trusting the stated length, and the framework checks no CRC.
    private static byte[] Extract(ZipArchiveEntry entry)
    {
        using var stream = entry.Open();
        return
            LimitedStream.ReadAll(stream, (int)entry.Length) is { } data
            && data.Length == entry.Length
            && Crc32.HashToUInt32(data) == entry.Crc32
            ? data
            : throw new InvalidDataException($"{entry.FullName} does not have the size and CRC that it states.");
    }
}
