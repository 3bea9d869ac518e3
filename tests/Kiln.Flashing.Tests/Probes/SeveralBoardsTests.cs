using Kiln.Core;
using Kiln.StandIns;
using Microsoft.Extensions.Logging;

namespace Kiln.Flashing.Tests;

public class SeveralBoardsTests : ProbeFixture
{
    private static readonly Kit Second = new("683000111");

    [Test]
    public async Task I_am_asked_once_which_board_I_mean()
    {
        var (other, questions) = (Nrf53 with { Serial = "960099999" }, new List<IReadOnlyList<string>>());
        var desk = Connect(Nrf53, other);
        var request = Request(Bootloader, At(NetworkFlash, [1])) with
        {
            Board = "nrf5340dk",
            Choose = (devices, _) =>
            {
                questions.Add(devices);
                return Task.FromResult(1);
            },
        };
        await Flasher.FlashAsync(request);

        Assert.That(questions.Single(), Is.EqualTo(new[] { "960054321 (PCA10095)", "960099999 (PCA10095)" }));
        AssertHolds(desk, other, Bootloader);
        Assert.That(desk.Read(Nrf53, 0, 4), Is.All.EqualTo(0xFF));
    }

    [Test]
    public async Task I_can_flash_every_matching_board_and_one_failure_stops_no_other()
    {
        var desk = Connect(Nrf52, Nrf53, new("683000000") { Locked = true }, Second);
        var results = await Flasher.FlashAllAsync(Request(Whole));

        Assert.That(
            results.Select(result => (result.Device, result.Error is null)),
            Is.EqualTo(new[] { (Nrf52.Serial, true), ("683000000", false), (Second.Serial, true) })
        );
        Assert.That(results[1].Error.Message, Does.Contain("locked"));
        AssertHolds(desk, Nrf52, Whole);
        AssertHolds(desk, Second, Whole);
    }

    [Test]
    public async Task A_board_that_hangs_holds_up_no_other_and_cancelling_says_what_it_is_left_with()
    {
        var desk = Connect(Nrf52 with { HangsDuring = "write" }, Second);
        desk.Write(Nrf52, Unique);
        using var stop = new CancellationTokenSource();
        var (done, log) = (new TaskCompletionSource(), new System.Collections.Concurrent.ConcurrentQueue<string>());
        var flashing = Flasher.FlashAllAsync(
            Request(Whole) with
            {
                Erase = true,
            },
            new InlineProgress<FlashProgress>(progress => _ = progress.Step == "Done" && done.TrySetResult()),
            new LineLogger(log.Enqueue, LogLevel.Warning),
            stop.Token
        );
        await Eventually.True(() => done.Task.IsCompleted && desk.Waiting() is not null);
        stop.Cancel();
        await ((Task)flashing).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        AssertHolds(desk, Second, Whole);
        Assert.That((flashing.IsCanceled, desk.Waiting()), Is.EqualTo((true, (System.Diagnostics.Process)null)));
        Assert.That(log, Has.One.Match($"{Nrf52.Serial}: Stopped. The board may not boot.*factory data is saved in"));
    }

    [Test]
    public Task One_unit_s_factory_data_is_not_given_to_all() =>
        Fails.With<InputException>(
            Flasher.FlashAllAsync(Request(Whole) with { FactoryData = "unit.hex" }),
            "belongs to one board"
        );
}
