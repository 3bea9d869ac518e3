using System.IO.Compression;
using Kiln.Core;

namespace Kiln.Sizes;

/// <summary>Reads the records that the database can take from JSON files, zips of them, and folders of either.</summary>
public static class SizeFiles
{
    internal const int MaxZip = 64 << 20;

    private const int MaxExpanded = 256 << 20;

    public static IReadOnlyList<SizeRecord> Read(string path)
    {
        List<SizeRecord> records = Directory.Exists(path)
            ?
            [
                .. Directory
                    .GetFiles(path)
                    .Where(file => (IsRecord(file) || IsZip(file)) && !IsAttributes(file))
                    .Order(StringComparer.Ordinal)
                    .SelectMany(ReadFile),
            ]
            : ReadFile(path);
        return records is []
            ? throw new InputException($"{path} has no file whose name ends in {SizeRecord.FileSuffix}.")
            : records;
    }

    internal static List<SizeRecord> ReadZip(byte[] content, string name)
    {
        try
        {
            using var zip = new ZipArchive(new MemoryStream(content), ZipArchiveMode.Read);
            var room = MaxExpanded;
            List<SizeRecord> records = [];
            foreach (var entry in zip.Entries.Where(entry => IsRecord(entry.Name) && !IsAttributes(entry.Name)))
            {
                using var stream = entry.Open();
                var member = $"{entry.FullName} in {name}";
                var bytes = LimitedStream.ReadAll(stream, Math.Min(room, SizeRecordJson.MaxFile))
                    ?? throw new InputException(
                        $"{member} is beyond the limit of {SizeRecordJson.MaxFile:N0} bytes a record and {MaxExpanded:N0} a zip."
                    );
                room -= bytes.Length;
                // The framework does not check it, and a changed digit would still be JSON.
                records.Add(
                    System.IO.Hashing.Crc32.HashToUInt32(bytes) == entry.Crc32
                        ? Parse(bytes, member)
                        : throw new DamagedDataException($"{member} does not match its checksum. Get the zip again.")
                );
            }

            return records;
        }
        catch (Exception error)
            when (error is InvalidDataException or IOException or NotSupportedException or ArgumentException)
        {
            throw new DamagedDataException($"{name} is not a zip that can be read: {error.Message}", error);
        }
    }

    // macOS adds a ._ file of the same name for each file's attributes.
    private static bool IsAttributes(string path) => Path.GetFileName(path) is ['.', '_', ..];

    private static bool IsRecord(string name) =>
        name.EndsWith(SizeRecord.FileSuffix, StringComparison.OrdinalIgnoreCase);

    private static bool IsZip(string name) => name.EndsWith(".zip", StringComparison.OrdinalIgnoreCase);

    private static List<SizeRecord> ReadFile(string path)
    {
        var content = InputFile.ReadBytes(path, MaxZip);
        return content.AsSpan().StartsWith("PK"u8) ? ReadZip(content, path) : [Parse(content, path)];
    }

    private static SizeRecord Parse(byte[] content, string name) =>
        SizeRecordJson.Parse(content, name) is { Commit.IsComplete: true } record
            ? record
            : throw new InputException(
                $"{name} lacks its 'hash', 'parent' or 'event'. Record it in a git checkout, or with --hash and --parent."
            );
}
