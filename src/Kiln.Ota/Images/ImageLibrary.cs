using Kiln.Core;
using Kiln.Matter;

namespace Kiln.Ota;

/// <summary>An image is now served.</summary>
public sealed record ImageAdded(ServedImage Image) : NodeEvent;

/// <summary>An image is no longer served. Running transfers of it go on.</summary>
public sealed record ImageRemoved(ServedImage Image) : NodeEvent;

/// <summary>A file cannot be served as it is. It is looked at again when it changes.</summary>
public sealed record ImageSkipped(string Path, string Reason) : NodeEvent;

/// <summary>Where a provider's images come from. It follows changes to the files and to the catalog.</summary>
public sealed class ImageLibrary
{
    private readonly Func<IEnumerable<ImageFile>> _list;
    private readonly Ledger _ledger;
    private readonly string? _board;
    private readonly Lock _refreshing = new();
    private Dictionary<string, Loaded> _loaded = [];
    private volatile ImageSet _current = new([]);

    internal ImageLibrary(Func<IEnumerable<ImageFile>> list, Ledger ledger, string? board)
    {
        (_list, _ledger, _board) = (list, ledger, board);
        Refresh(isFirst: true);
    }

    public ImageSet Current => _current;

    public IReadOnlyList<ImageSkipped> Skipped { get; private set; } = [];

    /// <param name="paths">.ota files, releases and folders.</param>
    /// <param name="board">Leaves out the releases of other boards.</param>
    public static ImageLibrary Of(IReadOnlyList<string> paths, Ledger ledger, string? board = null) =>
        new(() => paths.SelectMany(path => ImageFiles.At(path)), ledger, board);

    /// <summary>The images of a JSON list in the form of chip-ota-provider-app.</summary>
    public static ImageLibrary OfList(string path, Ledger ledger)
    {
        var files = ImageList.Read(path);
        return new(() => files, ledger, null);
    }

    /// <summary>Looks again, and returns what has changed.</summary>
    public IReadOnlyList<NodeEvent> Refresh()
    {
        lock (_refreshing)
        {
            var (before, skipped) = (Current.All.Where(image => image.Withdrawal is null).ToList(), Skipped);
            try
            {
                Refresh(isFirst: false);
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException or KilnException)
            {
                // A folder was moved while it was being listed. The next look will see how that ended.
            }

            var after = Current.All.Where(image => image.Withdrawal is null).ToList();
            return
            [
                .. before
                    .ExceptBy(after.Select(image => image.Sha256), image => image.Sha256)
                    .Select(image => new ImageRemoved(image)),
                .. after
                    .ExceptBy(before.Select(image => image.Sha256), image => image.Sha256)
                    .Select(image => new ImageAdded(image)),
                .. Skipped.Except(skipped),
            ];
        }
    }

    private static Loaded Load(ImageFile file, bool mustWork)
    {
        try
        {
            return new(file.Stamp, file.Load(), null);
        }
        catch (KilnException error) when (!mustWork)
        {
            return new(file.Stamp, null, error.Message);
        }
    }

    private void Refresh(bool isFirst)
    {
        var files = _list()
            .DistinctBy(file => file.Path)
            .ToDictionary(
                file => file.Path,
                file =>
                    _loaded.GetValueOrDefault(file.Path) is { } known && known.Stamp == file.Stamp
                        ? known
                        : Load(file, isFirst && file.IsNamed)
            );
        var withdrawals = Withdrawals.All(_ledger);
        var served = Current.All.Select(image => image.Sha256).ToHashSet();
        List<ImageSkipped> skipped =
        [
            .. files
                .Where(file => file.Value.Problem is not null)
                .Select(file => new ImageSkipped(file.Key, file.Value.Problem!)),
        ];
        // What is being served goes first, so that a newcomer which clashes with it is the one to be skipped.
        _current = new ImageSet(
            files
                .Values.Select(loaded => loaded.Image)
                .OfType<ServedImage>()
                .Where(image => _board is null || (image.Board ?? _board) == _board)
                .OrderByDescending(image => served.Contains(image.Sha256))
                .Select(image => image with { Withdrawal = withdrawals.GetValueOrDefault(image.Sha256) }),
            isFirst ? null : (image, reason) => skipped.Add(new(image.Path, reason))
        );
        (_loaded, Skipped) = (files, skipped);
    }

    private sealed record Loaded((long, DateTime) Stamp, ServedImage? Image, string? Problem);
}
