using System.CommandLine;
using Kiln.Cli.Building;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Ota;

namespace Kiln.Cli.Serving;

/// <summary>What to serve and how fast, for every command that runs a provider.</summary>
internal sealed class ProviderFlags
{
    private readonly Argument<string[]> _paths = new("FILE|DIR")
    {
        Description = ".ota files, releases, or folders that hold them. Default: the catalog.",
    };
    private readonly Option<int?> _maxTransfers = CommonOptions.Number<int>(
        "--max-transfers",
        "How many devices may download at once. Default: three for each Thread network, and any number of others.",
        min: 1
    );
    private readonly Option<ushort?> _pace = CommonOptions.Number<ushort>(
        "--pace",
        "Milliseconds from one block to the next. Default: 100 for a device on Thread, and 0 for others.",
        aliases: ["--pollInterval", "-P"]
    );
    private readonly Option<ushort?> _blockSize = CommonOptions.Number<ushort>(
        "--max-block-size",
        "The largest block to send. Default: 1024.",
        1,
        ProviderOptions.LargestBlock,
        "--maxBDXBlockSize",
        "-m"
    );
    private readonly Option<string?>? _board;

    /// <param name="withImages">False for a command that knows its images already.</param>
    public ProviderFlags(Command command, bool withImages = true)
    {
        Array.ForEach<Option>([_maxTransfers, _pace, _blockSize], command.Add);
        if (withImages)
        {
            command.Add(_paths);
            _board = command.Text("--board", "BOARD", "Leave out the releases of other boards.");
        }
    }

    public string[] Paths(ParseResult parsed) => parsed.GetValue(_paths) ?? [];

    public ImageLibrary Library(ParseResult parsed, Ledger ledger, params string[] more)
    {
        var board = parsed.GetValue(_board!) is { } name ? parsed.Boards().Get(name).Name : null;
        var catalog = new ImageCatalog(ledger);
        return (string[])[.. Paths(parsed), .. more] is [_, ..] paths ? ImageLibrary.Of(paths, ledger, board)
            : catalog.Entries.Count > 0 ? catalog.Library(board)
            : throw new InputException(
                "Nothing is published. Name an .ota file, a release or a folder, or add one with 'kiln catalog add'."
            );
    }

    public ProviderOptions Options(ParseResult parsed) =>
        new()
        {
            MaxTransfers = parsed.GetValue(_maxTransfers),
            Pace = parsed.GetValue(_pace) is { } pace ? TimeSpan.FromMilliseconds(pace) : null,
            MaxBlockSize = parsed.GetValue(_blockSize) ?? new ProviderOptions().MaxBlockSize,
        };
}
