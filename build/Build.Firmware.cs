using System.Runtime.InteropServices;
using Kiln.Boards;
using Kiln.Core;
using Kiln.Matter;
using Kiln.Ota;
using Kiln.Releases;
using Nuke.Common;

namespace Kiln.Graph;

/// <summary>Compile → Sign → Package → Flash | Size | Publish → Serve.</summary>
internal sealed partial class Build
{
    private readonly List<CompiledFirmware> _compiled = [];
    private readonly List<SignedFirmware> _signed = [];
    private readonly List<Release> _releases = [];
    private SigningKey? _key;

    [Parameter("A folder with a kiln.yml, or a bundled recipe. Default: blinky")]
    public string App { get; set; } = "blinky";

    [Parameter("Boards separated by commas, or all. Default: all")]
    public string Board { get; set; } = "all";

    [Parameter("debug, release or no_dfu. Default: debug")]
    public string Type { get; set; } = BuildRequest.DefaultType;

    [Parameter("Features separated by commas: rpc, smp, ota, lzma")]
    public string? With { get; set; }

    [Parameter("1m, 2m or 4m, for a board that comes with several")]
    public string? FlashSize { get; set; }

    [Parameter("Publish: errors of the upgrade check to accept, separated by commas")]
    public string? Override { get; set; }

    [Parameter("Such as 1.2.3 or 1.2.3+4. Default: the application's own")]
    public string? Version { get; set; }

    [Parameter("The private key to sign with. Default: the recipe's signer, else the development key")]
    public string? Key { get; set; }

    [Parameter("The folder of keys, fabrics and the catalog. Default: KILN_STATE, else the user's data folder")]
    public string? State { get; set; }

    [Parameter("For Serve, the UDP port. For Flash, the serial port")]
    public string? Port { get; set; }

    [Parameter("Serve: the passcode to pair with. Default: a random one")]
    public string? Passcode { get; set; }

    [Parameter("Serve: the number by which a commissioner finds it. Default: a random one")]
    public string? Discriminator { get; set; }

    [Parameter("Serve: the one network interface to serve")]
    public string? Interface { get; set; }

    [Parameter("Serve: accept another administrator even if already paired")]
    public bool Pair { get; set; }

    public Target Compile =>
        _ =>
            _.Description("Compiles the application for each board")
                .Executes(
                    Step(async () =>
                    {
                        var recipe = Recipe.Resolve(App);
                        var boards = recipe.SelectBoards(Board, BoardCatalog.Load(StateFolder));
                        if (
                            boards.Count > 1
                            && ScheduledTargets.Any(target => target.Name is nameof(Serve) or nameof(Flash))
                        )
                        {
                            throw new InputException(
                                $"Name one board with --board: {string.Join(", ", boards.Select(board => board.Name))}."
                            );
                        }

                        var version = Version is null ? null : FirmwareVersion.Parse(Version);
                        long? flashSize =
                            FlashSize is null ? null
                            : Numbers.TryParseSize(FlashSize, out var size) ? (long)size
                            : throw new InputException($"--flash-size takes a size such as 2m, not '{FlashSize}'.");
                        var jobs = BuildMatrix.Plan(
                            recipe,
                            boards,
                            [Type],
                            Items(With),
                            flashSize,
                            Board == "all" ? Logger : null
                        );
                        _key = await SigningKey.ForAsync(recipe, Key, StateFolder, Interrupt.Token);
                        var requests = jobs.Select(job => new BuildRequest(recipe, job.Board, _key)
                        {
                            Type = job.Type,
                            Features = job.Features,
                            Version = version,
                            WorkFolder = Artifacts / "build",
                        });
                        _compiled.AddRange(await Steps.CompileAllAsync([.. requests], Interrupt.Token));
                    })
                );

    public Target Sign =>
        _ =>
            _.Description("Makes the MCUboot image")
                .DependsOn(Compile)
                .Executes(
                    Step(async () =>
                    {
                        _signed.AddRange(
                            await Task.WhenAll(
                                _compiled.Select(firmware => Steps.SignAsync(firmware, _key!, Interrupt.Token))
                            )
                        );
                        Print(
                            _signed.All(signed => signed.Key is null)
                                ? "Nothing to sign without MCUboot"
                                : $"Signed with {(_key!.IsDevelopment ? "the development key " : "")}{_key.Path}"
                        );
                    })
                );

    public Target Package =>
        _ =>
            _.Description("Writes the release, with matter.ota, under artifacts/releases")
                .DependsOn(Sign)
                .Executes(
                    Step(() =>
                    {
                        _releases.AddRange(_signed.Select(firmware => Steps.Package(firmware, Artifacts / "releases")));
                        _releases.ForEach(release => Print(release.Folder));
                        // Size checks them after it has recorded the sizes that break them.
                        if (ScheduledTargets.All(target => target.Name != nameof(Size)))
                        {
                            EnsureBudgets();
                        }
                    })
                );

    public Target Publish =>
        _ =>
            _.Description("Checks the release against the last published one, and adds it to the catalog")
                .DependsOn(Package)
                .Executes(
                    Step(() =>
                    {
                        using var ledger = new Ledger(StateFolder);
                        foreach (
                            var entry in _releases.SelectMany(release =>
                                new ImageCatalog(ledger).Add(release.Folder, Items(Override), Logger)
                            )
                        )
                        {
                            Print($"Published {entry.SoftwareVersionString} for {entry.Board} as {entry.Sha256[..12]}");
                        }
                    })
                );

    public Target Serve =>
        _ =>
            _.Description("Serves the board's published releases as a Matter OTA Provider, until interrupted")
                .DependsOn(Publish)
                .Executes(
                    Step(async () =>
                    {
                        using var ledger = new Ledger(StateFolder);
                        var images = new ImageCatalog(ledger).Library(_releases.Single().Board);
                        var options = new NodeOptions
                        {
                            Port = (int?)Number(nameof(Port), Port, ushort.MaxValue) ?? NodeOptions.DefaultPort,
                            Passcode = (uint?)Number(nameof(Passcode), Passcode, uint.MaxValue),
                            Discriminator = (ushort?)Number(nameof(Discriminator), Discriminator, ushort.MaxValue),
                            Interface = Interface,
                            PairAgain = Pair,
                        };
                        var events = new InlineProgress<NodeEvent>(happened =>
                            ProviderText.Describe(happened, images.Current).ToList().ForEach(Print)
                        );
                        using PosixSignalRegistration interrupt = StopOn(PosixSignal.SIGINT),
                            terminate = StopOn(PosixSignal.SIGTERM);
                        await new OtaProvider(ledger, images, Logger) { Node = options }.RunAsync(
                            events,
                            Interrupt.Token
                        );
                    })
                );

    private static ReleaseSteps Steps => new(Logger);

    private StateFolder StateFolder => StateFolder.Resolve(State);

    private static string[] Items(string? list) =>
        (list ?? "").Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);

    private static ulong? Number(string name, string? text, ulong max) =>
        text is null ? null
        : Numbers.TryParse(text, out var value) && value <= max ? value
        : throw new InputException($"--{name.ToLowerInvariant()} takes a number up to {max}, not '{text}'.");

    private static PosixSignalRegistration StopOn(PosixSignal signal) =>
        PosixSignalRegistration.Create(signal, context =>
        {
            context.Cancel = true;
            Interrupt.Cancel();
        });
}
