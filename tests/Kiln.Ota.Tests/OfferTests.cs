using Kiln.Core;
using Kiln.Matter;
using Kiln.Matter.Clusters;

namespace Kiln.Ota.Tests;

public class OfferTests : OtaRig
{
    private static readonly PeerId Device = new(1, 2);

    private List<NodeEvent> _events;

    [TestCase(0xFFF1, 0x8001, 1u, 5u)]
    [TestCase(0xFFF1, 0x8001, 2u, 5u)]
    [TestCase(0xFFF1, 0x8001, 3u, null)]
    [TestCase(0xFFF1, 0x8001, 5u, 9u)]
    [TestCase(0xFFF1, 0x8001, 9u, null)]
    [TestCase(0xFFF1, 0x8002, 1u, null)]
    [TestCase(0xFFF2, 0x8001, 1u, null)]
    public void A_device_is_offered_the_newest_image_that_fits(int vendor, int product, uint version, uint? expected)
    {
        var images = new ImageSet([Image(3), Image(9, min: 5), Image(5, max: 2)]);

        Assert.That(images.For((ushort)vendor, (ushort)product, version)?.Header.SoftwareVersion, Is.EqualTo(expected));
    }

    [Test]
    public void A_file_can_be_had_only_by_its_device_under_its_latest_offer_and_in_time()
    {
        var desk = Desk();
        var (earlier, offer) = (Offer(desk), Offer(desk));

        Assert.That(desk.Open(Device, offer.Designator).Content.Length, Is.GreaterThan(100));
        Assert.That(desk.Open(Device, earlier.Designator), Is.Null);
        Assert.That(desk.Open(Device with { Node = 3 }, offer.Designator), Is.Null);
        Assert.That(desk.Open(Device with { Fabric = 3 }, offer.Designator), Is.Null);
        Clock.Advance(TimeSpan.FromMinutes(16));
        Assert.That(desk.Open(Device, offer.Designator), Is.Null);
    }

    [Test]
    public void A_quick_first_block_does_not_shorten_the_wait_below_what_the_pace_allows()
    {
        var gate = new TransferGate(new() { MaxTransfers = 1, Pace = TimeSpan.FromSeconds(15) }, Clock);
        gate.Start(Device, null, blocks: 10).Progress(TimeSpan.FromMilliseconds(20), 0.1);

        Assert.That(gate.Ask(Device with { Node = 3 }, null, 10).Value.Delay.TotalSeconds, Is.InRange(150, 170));
    }

    [Test]
    public void A_token_is_checked_survives_a_restart_and_expires()
    {
        var token = Offer(Desk()).Token;
        var restarted = Desk();

        Assert.That(restarted.MayApply(Device, token, 2).Action, Is.EqualTo(ApplyAction.Proceed));
        Assert.That(restarted.MayApply(Device, token, 3).Action, Is.EqualTo(ApplyAction.Discontinue));
        Assert.That(restarted.MayApply(Device, new byte[32], 2).Action, Is.EqualTo(ApplyAction.Discontinue));
        Assert.That(
            restarted.MayApply(Device with { Fabric = 9 }, token, 2).Action,
            Is.EqualTo(ApplyAction.Discontinue)
        );
        Clock.Advance(TimeSpan.FromDays(3));
        Assert.That(restarted.MayApply(Device, token, 2).Action, Is.EqualTo(ApplyAction.Discontinue));
    }

    [Test]
    public void A_withdrawn_image_is_not_applied_even_after_its_download()
    {
        var desk = Desk();
        var offer = Offer(desk);

        new ImageCatalog(Ledger).Withdraw(Folder["2.ota"], "it crashes");

        Assert.That(desk.MayApply(Device, offer.Token, 2).Action, Is.EqualTo(ApplyAction.Discontinue));
        Assert.That(Desk().Query(Query()), Is.TypeOf<QueryAnswer.NotAvailable>());
        Assert.That(((NoUpdate)_events.Single()).Reasons, Is.EqualTo(new[] { "v2: it is withdrawn (it crashes)" }));
    }

    [Test]
    public void Forced_replies_come_once_and_in_the_reference_providers_order()
    {
        var desk = Desk(
            new()
            {
                Forced = new()
                {
                    IgnoredQueries = 1,
                    FirstQuery = ForcedStatus.Busy,
                    QueryDelay = TimeSpan.FromSeconds(7),
                    NeedsConsent = true,
                    IgnoredApplies = 1,
                    FirstApply = new(ApplyAction.AwaitNextAction, TimeSpan.FromSeconds(9)),
                },
            }
        );

        Assert.That(
            new[] { desk.Query(Query()), desk.Query(Query()) },
            Is.EqualTo(new QueryAnswer[] { null, new QueryAnswer.Busy(TimeSpan.FromSeconds(7)) })
        );
        Assert.That(Offer(desk).NeedsConsent, Is.False, "the device cannot ask");
        var offer = (QueryAnswer.Offer)desk.Query(Query() with { CanAskForConsent = true });
        Assert.That(offer.NeedsConsent, Is.True);
        Assert.That(
            Enumerable.Range(0, 3).Select(_ => desk.MayApply(Device, offer.Token, 2)).ToList(),
            Is.EqualTo(
                new ApplyAnswer[]
                {
                    null,
                    new(ApplyAction.AwaitNextAction, TimeSpan.FromSeconds(9)),
                    new(ApplyAction.Proceed),
                }
            )
        );
    }

    [TestCase(Consent.Denied, typeof(QueryAnswer.NotAvailable))]
    [TestCase(Consent.Deferred, typeof(QueryAnswer.Busy))]
    public void Consent_that_is_not_granted_holds_back_every_offer(Consent consent, Type expected)
    {
        var desk = Desk(new() { Forced = new() { Consent = consent } });

        Assert.That(new[] { desk.Query(Query()), desk.Query(Query()) }, Is.All.TypeOf(expected));
    }

    [Test]
    public void Only_devices_on_a_mesh_are_paced_and_limited_and_each_mesh_by_itself()
    {
        var desk = Desk();
        QueryAnswer[] Ask(string mesh, ulong first) =>
            [.. Enumerable.Range(0, 5).Select(index => desk.Query(Query(first + (ulong)index) with { Mesh = mesh }))];

        var (lan, first, second) = (Ask(null, 10), Ask("fd11::/64", 20), Ask("fd22::/64", 30));

        Assert.That(
            new[] { lan, first, second }.Select(answers => answers.Count(answer => answer is QueryAnswer.Offer)),
            Is.EqualTo(new[] { 5, 3, 3 })
        );
        Assert.That(desk.Open(new(1, 10), ((QueryAnswer.Offer)lan[0]).Designator).Pace, Is.EqualTo(TimeSpan.Zero));
        Assert.That(
            desk.Open(new(1, 20), ((QueryAnswer.Offer)first[0]).Designator).Pace,
            Is.EqualTo(TimeSpan.FromMilliseconds(100))
        );
    }

    [Test]
    public void A_waiting_device_is_told_a_delay_that_holds_and_keeps_its_place()
    {
        var desk = Desk(new() { MaxTransfers = 1, Pace = TimeSpan.FromSeconds(2) });
        var running = desk.Open(Device, Offer(desk).Designator);
        var (second, third) = ((QueryAnswer.Busy)desk.Query(Query(3)), (QueryAnswer.Busy)desk.Query(Query(4)));
        Assert.That(second.Delay.TotalSeconds, Is.InRange(202, 230), "101 blocks at two seconds each");
        Assert.That(third.Delay.TotalSeconds, Is.InRange(404, 480));

        Clock.Advance(TimeSpan.FromSeconds(202));
        running.Completed();
        Assert.That(desk.Query(Query(5)), Is.TypeOf<QueryAnswer.Busy>(), "a newcomer goes to the back");
        Clock.Advance(second.Delay - TimeSpan.FromSeconds(202));

        Assert.That(desk.Query(Query(3)), Is.TypeOf<QueryAnswer.Offer>());
        Assert.That(_events.OfType<DeviceQueued>().Select(queued => queued.Place), Is.EqualTo(new[] { 1, 2, 3 }));
    }

    // The Matter SDK asks three more times after Busy, and then not until its daily query.
    [TestCase(1)]
    [TestCase(3)]
    [TestCase(10)]
    public void Nobody_in_a_long_line_is_told_busy_a_fourth_time(int seed)
    {
        const int Blocks = 700;
        var (random, gate) = (new Random(seed), new TransferGate(new(), Clock));
        var due = Enumerable.Range(1, 60).ToDictionary(node => new PeerId(1, (ulong)node), _ => random.Next(30));
        List<PeerId> refused = [];
        List<(TransferGate.Place Place, int Began, int Takes)> running = [];

        for (var second = 0; due.Count + running.Count > 0; second++, Clock.Advance(TimeSpan.FromSeconds(1)))
        {
            running.ForEach(run =>
                run.Place.Progress(TimeSpan.FromSeconds(second - run.Began), (second - run.Began) / (double)run.Takes)
            );
            running
                .FindAll(run => second == run.Began + run.Takes)
                .ForEach(run => run.Place.Release(TimeSpan.FromSeconds(run.Takes)));
            running.RemoveAll(run => second == run.Began + run.Takes);
            foreach (var device in due.Keys.Where(device => due[device] == second).ToList())
            {
                if (gate.Ask(device, "mesh", Blocks) is var (delay, _))
                {
                    refused.Add(device);
                    due[device] = second + Math.Max(120, (int)delay.TotalSeconds);
                    continue;
                }

                due.Remove(device);
                // From the pace itself to eight times as slow.
                running.Add((gate.Start(device, "mesh", Blocks), second, random.Next(70, 560)));
            }
        }

        Assert.That(refused.CountBy(device => device).Max(times => times.Value), Is.InRange(1, 3));
    }

    [Test]
    public void An_offer_that_is_not_taken_up_frees_its_place()
    {
        var desk = Desk(new() { MaxTransfers = 1 });
        Offer(desk);

        Clock.Advance(TimeSpan.FromSeconds(61));

        Assert.That(desk.Query(Query(3)), Is.TypeOf<QueryAnswer.Offer>());
    }

    private static ImageQuery Query(ulong node = 2) => new(new(1, node), 0xFFF1, 0x8001, 1);

    private static QueryAnswer.Offer Offer(OfferDesk desk) => (QueryAnswer.Offer)desk.Query(Query());

    private OfferDesk Desk(ProviderOptions options = null) =>
        new(
            ImageLibrary.Of([Write("2.ota", Image(2))], Ledger),
            Ledger,
            options ?? new(),
            new InlineProgress<NodeEvent>((_events = []).Add)
        );
}
