using Kiln.Core;
using Kiln.Releases;
using Nuke.Common;

namespace Kiln.Graph;

/// <summary>The parameters that say which releases a run is about.</summary>
internal sealed partial class Build
{
    [Parameter("A folder with a kiln.yml, or a bundled recipe. Default: blinky")]
    public string? App { get; set; }

    [Parameter("Boards separated by commas, or all. Default: all")]
    public string? Board { get; set; }

    [Parameter("debug, release or no_dfu, or several with commas. Default: debug")]
    public string? Type { get; set; }

    [Parameter("Features separated by commas: rpc, smp, ota, lzma")]
    public string? With { get; set; }

    [Parameter("1m, 2m or 4m, for a board that comes with several")]
    public string? FlashSize { get; set; }

    [Parameter("Such as 1.2.3 or 1.2.3+4. Default: the application's own, or the only one that is packaged")]
    public string? Version { get; set; }

    [Parameter("The private key to sign with. Default: the recipe's signer, else the development key")]
    public string? Key { get; set; }

    [Parameter("The folder of keys, fabrics and the catalog. Default: KILN_STATE, else the user's data folder")]
    public string? State { get; set; }

    [TypedParameter("A pm_static file. Default: the application's own")]
    public string? Layout { get; set; }

    [TypedParameter("Run west under Docker or Podman, in this image. Without a name, the vendor's")]
    public string? Container { get; set; }

    [TypedParameter("Your checkout of the Matter SDK. Default: KILN_MATTER, or the one around the current folder")]
    public string? Matter { get; set; }

    [TypedParameter("clang or gnu, for the cmake builder. Default: the first that is installed")]
    public string? Toolchain { get; set; }

    [TypedParameter("The folder of releases. Default: artifacts/releases")]
    public string? Out { get; set; }

    [TypedParameter("Build nothing, and work on these releases: their folders, separated by commas")]
    public string? Release { get; set; }

    private StateFolder StateFolder => StateFolder.Resolve(State);

    private static string[] Items(string? list) =>
        (list ?? "").Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);

    private static ulong? Number(string name, string? text, ulong max)
    {
        if (text is null)
        {
            return null;
        }

        return Numbers.TryParse(text, out var value) && value <= max
            ? value
            : throw new InputException($"--{name.ToLowerInvariant()} takes a number up to {max}, not '{text}'.");
    }

    private static long Bytes(string text) =>
        Numbers.TryParseSize(text, out var size)
            ? (long)size
            : throw new InputException($"--flash-size takes a size such as 2m, not '{text}'.");

    private BuildOrder Order() =>
        new(Recipe.Resolve(App ?? "blinky"))
        {
            Boards = Board ?? "all",
            Types = Items(Type ?? BuildRequest.DefaultType),
            Features = Items(With),
            FlashSize = FlashSize is null ? null : Bytes(FlashSize),
            Layout = Layout,
            Version = Version is null ? null : FirmwareVersion.Parse(Version),
            KeyPath = Key,
            MatterFolder = Matter,
            Container = Container,
            Toolchain = BuildOrder.ParseToolchain(Toolchain),
            WorkFolder = Artifacts / "build",
            OutputFolder = Out ?? Artifacts / "releases",
        };
}
