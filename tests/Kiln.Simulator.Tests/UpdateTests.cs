using Kiln.Images;
using Kiln.Ota;

namespace Kiln.Simulator.Tests;

internal class UpdateTests : FleetRig
{
    [Test]
    public void A_board_is_updated_to_the_exact_image_and_is_then_up_to_date(
        [Values("nrf52840dk", "nrf5340dk", "tlsr9518adk80d", "nrf54l15dk")] string profile
    )
    {
        var (board, image) = (Add(board: profile), Firmware("1.1.0"));
        Offer(image, profile);

        var result = Update();

        Assert.That(
            (result.Outcome, result.From, result.Version),
            Is.EqualTo((UpdateOutcome.Updated, Old, New)),
            Story
        );
        Assert.That(board.Bootloader.Primary.ReadImage().Bytes.ToArray(), Is.EqualTo(image.Bytes.ToArray()));
        Assert.That(
            Events.OfType<StageReached>().Select(reached => reached.Stage),
            Is.EqualTo(Enum.GetValues<UpdateStage>()[1..])
        );
        Assert.That(Update().Outcome, Is.EqualTo(UpdateOutcome.UpToDate));
    }

    [Test]
    public void A_board_steps_through_the_version_that_the_next_one_needs()
    {
        Add();
        Offer(Firmware("1.1.0"));
        Offer(Firmware("1.2.0"), min: New);

        Assert.That(Update().Message, Is.EqualTo("Node 1 is updated from 1.0.0 to 1.2.0."), Story);
        Assert.That(
            Events.OfType<UpdateApplied>().Select(applied => applied.Version),
            Is.EqualTo(new[] { New, 0x01020000u })
        );
    }

    [TestCase("another key")]
    [TestCase("too large to swap")]
    [TestCase("does not confirm")]
    public void An_image_that_does_not_stay_is_reported_as_rolled_back(string fault)
    {
        var board = Add(new() { FailsToConfirm = fault == "does not confirm" });
        Offer(
            Firmware(
                "1.1.0",
                fault == "another key" ? PrivateImageKey.Generate() : null,
                fault == "too large to swap" ? 992_000 : 9000
            )
        );

        var result = Update();

        Assert.That(
            (result.Outcome, result.Version, board.Version),
            Is.EqualTo((UpdateOutcome.RolledBack, Old, Old)),
            Story
        );
    }

    [Test]
    public void A_header_that_claims_another_version_is_no_success()
    {
        Add();
        Offer(Firmware("1.1.0"), claims: 0x01020000);

        Assert.That(Update().Message, Does.Contain("confirm stage").And.Contain("compiled into the firmware"));
    }

    [Test]
    public void A_power_cut_at_any_flash_operation_leaves_a_valid_image_and_a_true_report(
        [Values("nrf52840dk", "nrf5340dk")] string profile
    )
    {
        Offer(Firmware("1.1.0", size: 5000), profile);
        HashSet<UpdateOutcome> outcomes = [];
        for (var (operation, wasCut) = (0, true); wasCut; operation++)
        {
            var board = Add(board: profile);
            board.OperationsUntilCut = operation;

            var result = Update((ulong)operation + 1);
            Network.Wait(10);

            wasCut = board.OperationsUntilCut < 0;
            outcomes.Add(result.Outcome);
            Assert.That(board.Bootloader.Fault(board.Bootloader.Primary.ReadImage()), Is.Null, $"cut at {operation}");
            Assert.That(
                (result.Outcome, result.Version),
                Is.EqualTo((board.Version == New ? UpdateOutcome.Updated : UpdateOutcome.RolledBack, board.Version)),
                $"cut at {operation}: {Story()}"
            );
            Events.Clear();
        }

        Assert.That(outcomes, Is.EquivalentTo(new[] { UpdateOutcome.Updated, UpdateOutcome.RolledBack }));
    }

    [Test]
    public void A_revert_survives_power_cuts_too()
    {
        var board = Add(
            new()
            {
                FailsToConfirm = true,
                PowerCuts = [new(UpdatePhase.Download, 0.5), new(UpdatePhase.Swap, 0.3), new(UpdatePhase.Swap, 0.6)],
            }
        );
        Offer(Firmware("1.1.0"));
        board.OperationsUntilCut = 65;

        Assert.That((Update().Outcome, board.Version), Is.EqualTo((UpdateOutcome.RolledBack, Old)), Story);
        Assert.That(Story(), Does.Match("(?s)Reverting.*power was cut"));
        Assert.That(
            Events.OfType<BoardEvent>().Count(happened => happened.Kind == BoardEventKind.PowerCut),
            Is.EqualTo(4)
        );
    }

    [Test]
    public void A_board_that_no_image_fits_is_told_nothing()
    {
        Add(productId: 0x8002);
        Offer(Firmware("1.1.0"));

        var result = Update();

        Assert.That(result.Outcome, Is.EqualTo(UpdateOutcome.NoImage));
        Assert.That(result.Message, Does.Contain("it is for vendor 0xFFF1, product 0x8001"));
        Assert.That(Events.OfType<StageReached>(), Is.Empty);
    }

    [TestCase(5540, UpdateStage.Announce, "does not answer")]
    [TestCase(5541, UpdateStage.Session, "firewall")]
    public void A_failure_names_its_stage_and_cause(int blockedPort, UpdateStage stage, string cause)
    {
        Add();
        Offer(Firmware("1.1.0"));
        Network.Link = packet =>
            packet.To.Equals(Matter.Tests.MemoryNetwork.AddressOf(1, blockedPort)) ? [] : [TimeSpan.Zero];

        var result = Update();

        Assert.That((result.Outcome, result.Stage), Is.EqualTo((UpdateOutcome.Failed, stage)), Story);
        Assert.That(result.Message, Does.Contain(cause));
        Assert.That(Network.Loop.Now, Is.LessThan(TimeSpan.FromMinutes(1)));
    }

    [Test]
    public void A_time_limit_ends_a_slow_transfer()
    {
        Add();
        Offer(Firmware("1.1.0"));

        var result = Update(new() { Pace = TimeSpan.FromSeconds(5) }, 20, 1)[0];

        Assert.That(
            result.Message,
            Does.StartWith("The update of node 1 failed at the transfer stage. Time ran out after 20 s.")
        );
    }

    [Test]
    public void Boards_past_the_limit_wait_their_turn_and_are_all_updated()
    {
        ulong[] nodes = [1, 2, 3, 4, 5];
        Array.ForEach(nodes, _ => Add());
        Offer(Firmware("1.1.0"));

        var results = Update(new() { MaxTransfers = 2, Pace = TimeSpan.FromSeconds(15) }, null, nodes);

        Assert.That(results.Select(result => result.Outcome), Is.All.EqualTo(UpdateOutcome.Updated), Story);
        Assert.That(
            Events.OfType<DeviceQueued>().Select(queued => queued.Query.Requestor.Node),
            Is.Unique.And.Exactly(3).Items,
            "one Busy each was enough"
        );
    }

    [Test]
    public void A_bad_link_gives_the_exact_image_or_a_named_failure_and_leaks_nothing(
        [Values(10, 20, 30)] int loss,
        [Range(1, 6)] int seed
    )
    {
        var (board, image, random) = (Add(), Firmware("1.1.0", size: 30_000), new Random(seed));
        Offer(image);
        TimeSpan Delay() => TimeSpan.FromMilliseconds(random.Next(seed % 2 == 0 ? 2000 : 100));
        Network.Link = _ =>
            random.Next(100) < loss ? []
            : random.Next(10) == 0 ? [Delay(), Delay()]
            : [Delay()];
        var updater = new Updater(Controller, Ledger, Images(), new(), Progress);

        var result = Network.Run(() => updater.UpdateAsync(1));
        Network.Wait(400);

        Assert.That(
            board.Bootloader.Primary.ReadImage().Digest.ToArray(),
            Is.EqualTo((board.Version == New ? image : Firmware("1.0.0")).Digest.ToArray())
        );
        Assert.That(
            result.IsSuccess ? board.Version == New : loss > 10 && result.Message.Contains(" stage. "),
            result.Message
        );
        Assert.That(
            updater
                .Provider?.Messenger.Sessions.Secure.Concat<Matter.Messages.Session>(
                    updater.Provider.Messenger.Sessions.Unsecured
                )
                .Sum(session => session.ExchangeCount)
                ?? 0,
            Is.Zero
        );
        Assert.That(updater.Provider?.Messenger.Sessions.Secure.Count ?? 0, Is.AtMost(4));
        Assert.That(updater.Desk.Gate.Running, Is.Zero);
        TestContext.Out.WriteLine(result.Message);
    }

    [Test]
    public void A_board_that_never_heard_that_it_may_apply_is_not_said_to_have_rolled_back()
    {
        Add();
        Offer(Firmware("1.1.0"));
        TimeSpan? silentUntil = null;
        Network.Link = packet =>
        {
            silentUntil ??= Events.OfType<ApplyRequested>().Any() ? packet.Time + TimeSpan.FromMinutes(4) : null;
            return packet.Time < silentUntil ? [] : [TimeSpan.Zero];
        };

        Assert.That(Update().Message, Does.EndWith("It was allowed to apply the image, but did not restart."));
    }

    [Test]
    public void A_transfer_completes_under_a_flood_of_junk()
    {
        var (board, random, port) = (Add(), new Random(1), Matter.Tests.MemoryNetwork.AddressOf(1, 5541));
        Offer(Firmware("1.1.0", size: 50_000));
        var updater = new Updater(Controller, Ledger, Images(), new(), Progress);
        Network.Link = packet =>
        {
            foreach (var junk in packet.To.Equals(port) ? Seeded.Mutations(packet.Data, random.Next()).Take(200) : [])
            {
                Network.Inject(
                    junk.Length > 16 && junk[1] + junk[2] == 0
                        ? [.. junk[..8], .. Seeded.Bytes(8, random.Next()), .. junk[16..]]
                        : [.. junk, 0],
                    Matter.Tests.MemoryNetwork.AddressOf(66),
                    port
                );
            }

            return [TimeSpan.FromMilliseconds(20)];
        };

        var result = Network.Run(() => updater.UpdateAsync(1));

        Assert.That((result.Outcome, board.Version), Is.EqualTo((UpdateOutcome.Updated, New)), Story);
        Assert.That(updater.Provider.Messenger.Sessions.Unsecured, Has.Count.AtMost(256));
    }
}
