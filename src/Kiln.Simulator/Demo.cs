using System.Security.Cryptography;
using Kiln.Boards;
using Kiln.Core;
using Kiln.Flashing;
using Kiln.Images;
using Kiln.Matter;
using Kiln.Matter.Commissioning;
using Kiln.Matter.Controller;
using Kiln.Matter.Networks;
using Kiln.Ota;
using Kiln.Releases;
using Microsoft.Extensions.Logging;

namespace Kiln.Simulator;

/// <summary>One line of the demo's story.</summary>
/// <param name="IsHeading">It opens a stage. Other lines are what happens in it.</param>
public sealed record DemoLine(string Text, bool IsHeading = false);

/// <summary>The whole way from C source to updated devices, on virtual boards and the loopback interface.</summary>
/// <param name="folder">Gets the releases. The boards and their fabric are in <c>state</c> below it, and are new each time.</param>
public sealed class Demo(string folder, IProgress<DemoLine> lines, ILogger logger)
{
    private static readonly (string Board, DeviceKind Kind)[] Cast =
    [
        ("nrf52840dk", DeviceKind.Light),
        ("nrf5340dk", DeviceKind.Lock),
        ("tlsr9518adk80d", DeviceKind.Switch),
    ];

    private readonly StateFolder _state = new(Path.GetFullPath(Path.Join(folder, "state")));
    private readonly Dictionary<string, TaskCompletionSource> _booted = Cast.ToDictionary(
        member => member.Board,
        _ => new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously)
    );

    /// <exception cref="KilnException">A step failed.</exception>
    public async Task<IReadOnlyList<UpdateResult>> RunAsync(CancellationToken cancellation = default)
    {
        using var turn = FileLock.TryAcquire(Path.Join(folder, "demo.lock"))
            ?? throw new KilnException($"Another demo is running in {folder}.");
        // The key stays, so that nothing is built or signed twice.
        ((string[])["sim", "controller", "catalog"])
            .Select(part => Path.Join(_state.Path, part))
            .Where(Directory.Exists)
            .ToList()
            .ForEach(part => Directory.Delete(part, recursive: true));
        var key = await SigningKey.ResolveAsync(null, _state, cancellation);

        Heading("1. Build, sign and package blinky 1.0.0 and 1.1.0");
        var releases = await EachAsync(Cast, async member =>
            (
                Old: await BuildAsync(member.Board, new(1), key, cancellation),
                New: await BuildAsync(member.Board, new(1, 1), key, cancellation)
            )
        );

        Heading("2. Flash 1.0.0 onto three virtual boards, by SMP");
        Say(Simulation.Notice);
        await using var simulation = await Simulation.StartAsync(
            MatterController.Loopback,
            new InlineProgress<NodeEvent>(OnBoardEvent),
            logger
        );
        var boards = await Task.WhenAll(
            releases.Select((pair, index) => FlashAsync(simulation, pair.Old, index, key.PublicKey, cancellation))
        );

        Heading("3. Pair them over virtual Bluetooth, and put them on a Thread network");
        await using var controller = await MatterController.OpenAsync(_state, MatterController.Loopback, logger);
        var options = new CommissioningOptions { Networks = [MadeUpNetwork()], Air = simulation.Air };
        var nodes = await EachAsync(boards, async board =>
            (await controller.CommissionAsync(SetupCode.Parse(board.Code.QrCode), options, cancellation)).Device.NodeId
        );

        Heading("4. Update them to 1.1.0 over Matter");
        using var ledger = new Ledger(_state);
        var results = await EachAsync(nodes.Zip(releases), step =>
            UpdateAsync(controller, ledger, step.First, step.Second.New, cancellation)
        );
        Heading($"Three boards went from source to 1.1.0. Their releases are in {Path.Join(folder, "releases")}.");
        return results;
    }

    // One after the other, so that their lines do not mix.
    private static async Task<List<TResult>> EachAsync<T, TResult>(IEnumerable<T> items, Func<T, Task<TResult>> step)
    {
        List<TResult> results = [];
        foreach (var item in items)
        {
            results.Add(await step(item));
        }

        return results;
    }

    private static ThreadDataset MadeUpNetwork()
    {
        byte[] channel = [0, 3, 0, 0, 15];
        byte[] panId = [1, 2, 0x4B, 0x4C];
        byte[] extendedPanId = [2, 8, .. RandomNumberGenerator.GetBytes(8)];
        byte[] name = [3, 9, .. "Kiln demo"u8];
        byte[] key = [5, 16, .. RandomNumberGenerator.GetBytes(16)];
        return new([.. channel, .. panId, .. extendedPanId, .. name, .. key]);
    }

    private void Heading(string text) => lines.Report(new(text, IsHeading: true));

    private void Say(string text) => lines.Report(new(text));

    private async Task<Release> BuildAsync(
        string board,
        FirmwareVersion version,
        SigningKey key,
        CancellationToken cancellation
    )
    {
        var request = new BuildRequest(Recipe.Sample, BoardCatalog.Bundled.Get(board), key)
        {
            Version = version,
            WorkFolder = Path.Join(folder, "build"),
        };
        var release = await new ReleaseSteps().BuildAsync(request, Path.Join(folder, "releases"), cancellation);
        Say($"{board} {version}: {release.Ota!.Name}, {release.Ota.Size:N0} bytes");
        return release;
    }

    private async Task<VirtualBoard> FlashAsync(
        Simulation simulation,
        Release release,
        int index,
        PublicImageKey key,
        CancellationToken cancellation
    )
    {
        var board = await simulation.AddAsync(
            new(
                release.Board,
                Path.Join(_state.Subfolder("sim"), release.Board),
                BoardCatalog.Bundled.Get(release.Board),
                key
            )
            {
                Kind = Cast[index].Kind,
                Network = NetworkKind.Thread,
                Passcode = PairingCode.RandomPasscode(),
                Discriminator = PairingCode.RandomDiscriminator(),
            }
        );
        await Flasher.FlashAsync(
            new FlashRequest(release.Folder)
            {
                Via = MethodNames.Smp,
                Port = board.SmpAddress,
                State = _state,
            },
            null,
            logger,
            cancellation
        );
        await _booted[release.Board].Task.WaitAsync(TimeSpan.FromMinutes(1), cancellation);
        return board;
    }

    private async Task<UpdateResult> UpdateAsync(
        MatterController controller,
        Ledger ledger,
        ulong node,
        Release release,
        CancellationToken cancellation
    )
    {
        // An updater each, since the three boards share blinky's product id.
        var images = ImageLibrary.Of([release.Folder], ledger);
        await using var updater = new Updater(
            controller,
            ledger,
            images,
            new(),
            new InlineProgress<NodeEvent>(happened =>
                ProviderText.Describe(happened, images.Current).ToList().ForEach(Say)
            )
        );
        var result = await updater.UpdateAsync(node, TimeSpan.FromMinutes(2), cancellation);
        return result.Outcome == UpdateOutcome.Updated ? result : throw new KilnException(result.Message);
    }

    private void OnBoardEvent(NodeEvent happened)
    {
        if (happened is BoardEvent { Kind: not BoardEventKind.Update } board)
        {
            Say($"[{board.Board}] {board.Text}");
            _ = board.Kind == BoardEventKind.Booted && _booted[board.Board].TrySetResult();
        }
    }
}
