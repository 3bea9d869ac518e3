using Kiln.Matter;
using Kiln.Ota;

namespace Kiln.Simulator.Tests;

internal class RolloutTests : FleetRig
{
    private RolloutBook Book => new(Ledger);

    private IEnumerable<string> Waves => Events.OfType<WaveBegan>().Select(wave => string.Concat(wave.Nodes));

    [Test]
    public void Waves_follow_a_canary_that_really_took_the_update()
    {
        Add(productId: 0x8002);
        var boards = Enumerable.Range(0, 4).Select(_ => Add()).ToList();

        var status = Run(Begin(new(Canary: 1, Batch: 2, MaxFailures: 0)));

        Assert.That((status.State, status.Failures), Is.EqualTo((RolloutState.Done, 0)));
        Assert.That(Waves, Is.EqualTo(new[] { "1", "2", "34", "5" }));
        Assert.That(boards.Select(board => board.Version), Is.All.EqualTo(New));
        Assert.That(
            new DeviceLog(Ledger).Timeline(new PeerId(Controller.FabricId.Value, 2)).Select(entry => entry.Stage),
            Is.EqualTo(new[] { "announced", "offered", "downloaded", "applying", "updated", "updated" })
        );
    }

    [Test]
    public void Rollbacks_past_the_limit_halt_it_and_withdraw_the_image()
    {
        var boards = new[] { false, true, true, false }.Select(fails => Add(new() { FailsToConfirm = fails })).ToList();

        var status = Run(Begin(new(1, 1, MaxFailures: 1)));

        Assert.That(
            (status.State, status.Pending.Single(), boards[3].Version),
            Is.EqualTo((RolloutState.Halted, 4ul, Old))
        );
        Assert.That(Update(4).Message, Does.Contain("withdrawn (its roll-out was halted)"));
    }

    [Test]
    public void A_paused_roll_out_starts_no_wave_until_it_is_resumed()
    {
        var boards = new[] { Add(), Add() };
        var rollout = Begin(new(1, 1, 0));
        var running = Network.Loop.RunAsync(() => rollout.RunAsync());
        Book.Set(RolloutState.Paused);
        Network.Wait(120);
        Assert.That(boards.Select(board => board.Version), Is.EqualTo(new[] { New, Old }));
        Assert.That(Run(rollout), Is.Null, "a second process leaves it to the first");

        Book.Set(RolloutState.Running);

        Assert.That((Network.Run(() => running).State, boards[1].Version), Is.EqualTo((RolloutState.Done, New)));
    }

    [Test]
    public void It_goes_on_after_a_crash_even_if_its_files_are_gone()
    {
        var boards = new[] { Add(), Add(), Add() };
        using var crash = new CancellationTokenSource();
        Begin(new(1, 2, 0));
        var first = new Rollout(
            Controller,
            Ledger,
            new(),
            new InlineProgress<NodeEvent>(happened =>
                (happened is TransferProgressed { Device.Node: 2 } ? crash.Cancel : (Action)(() => { }))()
            )
        );
        Assert.Catch<OperationCanceledException>(() => Network.Run(() => first.RunAsync(crash.Token)));
        Directory.Delete(Folder["images"], recursive: true);
        // Whether node 3 had finished by then is up to the protocol's random delays.
        var unfinished = string.Concat(Book.Latest.Pending);

        var status = Run(new Rollout(Controller, Ledger, new(), Progress));

        Assert.That((status.State, status.Failures), Is.EqualTo((RolloutState.Done, 0)), Story);
        Assert.That(unfinished, Is.AnyOf("2", "23"));
        Assert.That(Waves, Is.EqualTo(new[] { unfinished }));
        Assert.That(boards.Select(board => board.Version), Is.All.EqualTo(New));
    }

    private Rollout Begin(RolloutPlan plan)
    {
        Offer(Firmware("1.1.0"));
        Book.Begin(plan, Images().Current, Controller.Devices.Select(device => device.NodeId));
        return new(Controller, Ledger, new(), Progress);
    }

    private RolloutStatus Run(Rollout rollout) => Network.Run(() => rollout.RunAsync());
}
