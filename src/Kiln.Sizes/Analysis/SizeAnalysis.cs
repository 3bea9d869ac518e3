using Kiln.Core;
using Kiln.Images;
using Kiln.Releases;
using Kiln.Sizes.Demangling;
using Kiln.Sizes.Dwarf;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace Kiln.Sizes;

/// <summary>
/// Where a program's flash and RAM go. Every breakdown adds up to <see cref="Total"/>. Symbols and debug information
/// are read only for the breakdowns that need them.
/// </summary>
public sealed class SizeAnalysis
{
    public const string Flash = "FLASH";
    public const string Ram = "RAM";

    private const int FileLimit = 2000 << 20;

    private readonly ILogger _logger;
    private readonly Lazy<AddressRanges?> _archives;

    /// <param name="linkMap">The linker's map. Default: the program's name with .map, if there is such a file.</param>
    public SizeAnalysis(ElfFile elf, string? linkMap = null, ILogger? logger = null)
    {
        (Elf, Stretches, _logger) = (elf, MemoryMap.Of(elf), logger ?? NullLogger.Instance);
        Total = Usage.Sum(Stretches.Select(stretch => stretch.UsageOf(stretch.Size)));
        _archives = new(() => linkMap is null ? FindLinkMap() : LinkMap.Read(linkMap, elf));
    }

    public ElfFile Elf { get; }

    /// <summary>Null for an ELF file that was named by itself.</summary>
    public Release? Release { get; private init; }

    public Usage Total { get; }

    public string Title => Release is { } release ? $"{release.App} {release.Version} for {release.Board}" : Elf.Name;

    internal List<Stretch> Stretches { get; }

    internal List<Piece> Pieces => field ??= SymbolMap.Of(Elf, Stretches);

    /// <summary>The full path of each piece's source file, in the order of <see cref="Pieces"/>.</summary>
    internal string?[] Sources => field ??= ReadSources();

    internal string SourceRoot => field ??= SourcePaths.Root(Sources.OfType<string>().Distinct());

    internal bool HasLinkMap => _archives.Value is not null;

    /// <summary>Reads an ELF file, or that of a release.</summary>
    public static SizeAnalysis Load(string path, string? linkMap = null, ILogger? logger = null) =>
        Release.Exists(path) ? Of(Release.Load(path), linkMap, logger)
        : Directory.Exists(path)
            ? throw new InputException($"{path} has no {Release.ManifestName}. Name a release or an ELF file.")
        : new(Read(path), linkMap, logger);

    public static SizeAnalysis Of(Release release, string? linkMap = null, ILogger? logger = null) =>
        release.Find(FileRole.Elf) is { } elf
            ? new(Read(elf.Path), linkMap, logger) { Release = release }
            : throw new InputException($"The release {release.Folder} has no ELF file. Build it again.");

    /// <summary>Regions and sections in the order of their addresses, and the others from the largest down.</summary>
    /// <param name="top">How many of the ranked rows to list before one that sums the rest; 0 for all.</param>
    public IReadOnlyList<SizeRow> Rows(Grouping by, int top = 0) => Rows(by, top, null, useLinkMap: true);

    internal List<SizeRow> Rows(Grouping by, int top, string? sourceRoot, bool useLinkMap)
    {
        switch (by)
        {
            case Grouping.Region:
                return [new(Flash, Total with { Ram = 0 }), new(Ram, Total with { Flash = 0 })];
            case Grouping.Section:
                return Sections();
            case Grouping.Symbol:
                return Ranked(Pieces.Select(ToSymbolRow), top)
                    .ConvertAll(row => row with { Name = Demangler.Demangle(row.Name) });
            case Grouping.Library when useLinkMap && _archives.Value is { } archives:
                return Ranked(Merged(Pieces.SelectMany(piece => ToArchiveRows(piece, archives))), top);
            default:
                var root = sourceRoot ?? SourceRoot;
                var files = Merged(Pieces.Select((piece, index) => new SizeRow(FileName(index, root), piece.Usage)));
                return Ranked(by == Grouping.File ? files : Merged(files.Select(ToFolderRow)), top);
        }
    }

    internal string FileName(int piece, string root) =>
        Pieces[piece].Symbol is null ? SizeRow.Unnamed
        : Sources[piece] is { } path ? SourcePaths.Relative(path, root)
        : SizeRow.NoSource;

    internal static IEnumerable<SizeRow> Merged(IEnumerable<SizeRow> rows) =>
        rows.AggregateBy(row => row.Name, default(Usage), (sum, row) => sum + row.Usage)
            .Select(group => new SizeRow(group.Key, group.Value));

    private static ElfFile Read(string path) => ElfFile.Parse(InputFile.ReadBytes(path, FileLimit), path);

    private static SizeRow ToSymbolRow(Piece piece) =>
        new(piece.Symbol ?? SizeRow.Unnamed, piece.Usage)
        {
            Address = piece.Address,
            Section = piece.Stretch.Section?.Name,
        };

    private static SizeRow ToFolderRow(SizeRow file) =>
        file.Name is SizeRow.Unnamed or SizeRow.NoSource ? file : file with { Name = SourcePaths.Library(file.Name) };

    // The map also knows whose the strings and tables between the symbols are.
    private static IEnumerable<SizeRow> ToArchiveRows(Piece piece, AddressRanges archives) =>
        piece.Symbol is not null
            ? [new(archives.At(piece.Address) ?? SizeRow.NoSource, piece.Usage)]
            : archives
                .Divide(piece.Address, piece.Address + (ulong)piece.Size)
                .Select(part => new SizeRow(part.Name ?? SizeRow.Unnamed, piece.Stretch.UsageOf(part.Size)));

    private static List<SizeRow> Ranked(IEnumerable<SizeRow> rows, int top)
    {
        var parts = rows.ToLookup(row => row.Name == SizeRow.Unnamed);
        var named = parts[false]
            .OrderByDescending(row => row.Usage.Weight)
            .ThenBy(row => row.Name, StringComparer.Ordinal);
        return [.. SizeRow.Top([.. named], top), new(SizeRow.Unnamed, Usage.Sum(parts[true].Select(row => row.Usage)))];
    }

    private List<SizeRow> Sections()
    {
        var bySection = Stretches.ToLookup(stretch => stretch.Section);
        Usage Of(ElfSection? section) => Usage.Sum(bySection[section].Select(stretch => stretch.UsageOf(stretch.Size)));
        return
        [
            .. bySection
                .Select(group => group.Key)
                .OfType<ElfSection>()
                .OrderBy(section => section.Address)
                .Select(section => new SizeRow(section.Name, Of(section)) { Address = section.Address }),
            new(SizeRow.Padding, Of(null)),
        ];
    }

    private string?[] ReadSources()
    {
        var map = SourceMap.Read(Elf, _logger);
        return [.. Pieces.Select(piece => piece.Symbol is null ? null : map.FileAt(piece.Address) ?? piece.FileName)];
    }

    private AddressRanges? FindLinkMap()
    {
        try
        {
            return
                new[] { Path.ChangeExtension(Elf.Name, ".map"), Elf.Name + ".map" }.FirstOrDefault(File.Exists)
                    is { } path
                ? LinkMap.Read(path, Elf)
                : null;
        }
        catch (InputException error)
        {
            _logger.LogWarning("{Reason} Source folders stand in for the libraries.", error.Message);
            return null;
        }
    }
}
