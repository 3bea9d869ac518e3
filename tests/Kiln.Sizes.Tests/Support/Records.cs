using System.IO.Compression;
using Kiln.Core;
using Microsoft.Extensions.Logging;

namespace Kiln.Sizes.Tests;

internal static class Records
{
    /// <summary>Names that mean something to a spreadsheet, to Markdown, to HTML or to SQL.</summary>
    public static readonly string[] AwkwardNames =
    [
        "=1+1",
        "a|b",
        "<b>",
        "</script><img src=x>",
        "it's \"x\",y",
        "@all *_x_*",
        "$(a)\\{data}",
    ];

    public static string Hash(int commit) => $"{commit:x4}{new string('c', 36)}";

    /// <summary>A build of a commit whose parent is the one before it, unless another is given.</summary>
    public static SizeRecord Of(
        int commit,
        long flash,
        long ram = 500,
        string target = "lock",
        int pr = 0,
        int? parent = null,
        bool sdk = false,
        long late = 0
    ) =>
        new(
            new("nrfconnect", "nrf52840dk_nrf52840", target),
            new()
            {
                Hash = Hash(commit),
                Parent = Hash(parent ?? commit - 1),
                Event = pr > 0 ? "pull_request" : "push",
                PullRequest = pr,
                Time = 1_700_000_000 + (commit * 86_400L) + late,
            },
            "zephyr.elf",
            [
                new("bss", ram),
                new("text", flash - 100),
                .. sdk ? [] : new NamedSize[] { new(SizeRecord.PaddingSection, 0) },
            ],
            [new("FLASH", flash), new("RAM", ram)]
        );

    public static SizeDatabase Database(params SizeRecord[] records)
    {
        var database = SizeDatabase.Create(null);
        database.Add(records);
        return database;
    }

    public static byte[] Zip(params SizeRecord[] records) =>
        Zip([.. records.Select(record => (record.FileName, record.ToText()))]);

    public static byte[] Zip((string Name, string Text)[] members)
    {
        var bytes = new MemoryStream();
        using (var zip = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            foreach (var (name, text) in members)
            {
                using var writer = new StreamWriter(zip.CreateEntry(name).Open());
                writer.Write(text);
            }
        }

        return bytes.ToArray();
    }

    public static ILogger Logger(List<string> lines = null) =>
        new LineLogger(line => lines?.Add(line), LogLevel.Information);

    public static string[] Dump(SizeDatabase database) =>
        [
            .. new[] { "thing", "build", "size" }
                .SelectMany(table => database.Query($"SELECT * FROM {table}"))
                .Select(row => string.Join('|', row)),
        ];
}
