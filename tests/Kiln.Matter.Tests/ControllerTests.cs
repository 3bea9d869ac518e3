using Kiln.Matter.Commissioning;
using Kiln.Matter.Controller;
using Kiln.Matter.Storage;

namespace Kiln.Matter.Tests;

/// <summary>The controller, with the provider as its device.</summary>
internal class ControllerTests : ProviderRig
{
    private MatterController _controller;

    protected override bool OpensToFabric => true;

    [SetUp]
    public void Open() => _controller = new MatterController(Network.Host(200), Folder["controller"]);

    [TestCase("34970112332")]
    [TestCase(" 3497-011 2332")]
    [TestCase("mt:-24j0afn00ka0648g00")]
    [TestCase("749701123365521327694")]
    public void A_device_is_paired_by_any_form_of_its_code(string code)
    {
        var pairing = Pair(code);

        Assert.That(
            (pairing.Trust, pairing.Device.NodeId, pairing.Device.ProductName),
            Is.EqualTo((Trust.Development, 1ul, "Kiln OTA Provider"))
        );
        Assert.That(Node.Fabrics.Committed.Single().Label, Is.EqualTo("Kiln"));
        Assert.That(_controller.Devices, Is.EqualTo(new[] { pairing.Device }));
    }

    [TestCase("34970112333", "check digit")]
    [TestCase("20202021", "11 or 21 digits")]
    [TestCase("MT:Y.K90", "cut short")]
    [TestCase("MT:00000000000000000000", "does not allow")]
    public void A_mistyped_code_is_refused_before_anything_is_sent(string code, string expected) =>
        Assert.That(() => SetupCode.Parse(code), Throws.TypeOf<InputException>().With.Message.Contains(expected));

    [Test]
    public void A_new_fabrics_devices_may_ask_for_updates_and_do_nothing_else()
    {
        var administrator = NewAdministrator();
        var device = NewClient(administrator.Authority, 7).Case();

        Assert.That(device.QueryImage()[0].AsByte(), Is.Zero);
        Assert.That(
            device.Reports(default).Select(report => report.Path.Cluster).Distinct(),
            Is.EqualTo(new uint[] { 0x29 })
        );
    }

    [Test]
    public void A_wrong_code_a_missing_device_and_a_missing_route_each_have_their_message()
    {
        Assert.That(
            () => Pair(new PairingCode(1, 1, 3840, 11223344).ManualCode),
            Throws.Exception.Message.Contains("code is wrong")
        );
        Assert.That(
            () => Pair(new PairingCode(1, 1, 7, Passcode).QrCode),
            Throws.Exception.Message.Contains("No device with discriminator 7")
        );
        Network.HasRoutes = false;
        Assert.That(() => Pair(), Throws.Exception.Message.Contains("no IPv6 route"));
        Assert.That(Network.Loop.Now, Is.LessThan(TimeSpan.FromSeconds(20)));
    }

    [Test]
    public void A_pairing_that_breaks_off_at_any_point_leaves_nothing_on_either_side(
        [Range(1, 16)] int requestsThatArrive
    )
    {
        // The link comes back in time for the controller to undo what it did.
        var (requests, brokenUntil) = (
            new HashSet<byte[]>(EqualityComparer<byte[]>.Create((a, b) => a.SequenceEqual(b), a => a.Length)),
            TimeSpan.Zero
        );
        Network.Link = packet =>
        {
            var isRequest = packet.To.Equals(MemoryNetwork.AddressOf(1)) && packet.Data.Length > 34;
            brokenUntil =
                isRequest && requests.Add(packet.Data) && requests.Count == requestsThatArrive
                    ? Network.Loop.Now + TimeSpan.FromSeconds(3.3)
                    : brokenUntil;
            return Network.Loop.Now < brokenUntil && !packet.To.Equals(MemoryNetwork.AddressOf(1))
                ? []
                : [TimeSpan.Zero];
        };

        var failure = Record(() => Pair());
        Network.Wait(200);

        Assert.That(failure is null, Is.EqualTo(requestsThatArrive > 15), "a pairing takes 15 requests");
        Assert.That(
            (_controller.Devices.Count, Node.Fabrics.All.Count),
            Is.EqualTo(failure is null ? (1, 1) : (0, 0)),
            failure?.Message
        );
    }

    [Test]
    public void A_device_that_another_app_has_is_added_and_removed_without_touching_that_app()
    {
        var other = NewAdministrator();
        other.OpenWindow();

        var device = _controller.Device(Pair().Device.NodeId);
        var shared = Network.Run(() => device.ShareAsync(TimeSpan.FromMinutes(3)));
        Assert.That(Pair(shared.ManualCode).Trust, Is.Null, "it is already paired");
        Network.Run(() => device.UnpairAsync());

        Assert.That(_controller.Devices, Is.Empty);
        Assert.That(
            other.Reports(Client.Fabrics, fabricFiltered: false).Single().Value.Value.Members.Count(),
            Is.EqualTo(1)
        );
    }

    [Test]
    public void A_watch_follows_changes_and_carries_on_after_a_restart()
    {
        var device = _controller.Device(Pair().Device.NodeId);
        List<string> heard = [];
        device.Cache.Changed += change =>
            heard.AddRange(change.Attributes.Select(changed => changed.Value.Value.AsString()));
        void Label(string text) =>
            Network.Run(() =>
                device.WriteAsync(Client.NodeLabel, TlvElement.Parse(new TlvWriter().String(default, text).ToArray()))
            );
        _ = device.WatchAsync(
            [Client.NodeLabel],
            TimeSpan.FromSeconds(10),
            new InlineProgress<string>(loss => heard.Add(loss is null ? "+" : "-")),
            default
        );
        Network.Wait(2);

        Label("one");
        Network.Wait(1);
        Restart();
        Network.Wait(30);
        Label("two");
        Network.Wait(1);

        Assert.That(heard, Is.EqualTo(new[] { "+", "", "one", "-", "+", "two" }));
    }

    [Test]
    public void A_second_read_carries_only_the_clusters_that_changed()
    {
        var device = _controller.Device(Pair().Device.NodeId);
        var first = Network.Run(() => device.ReadAsync([default]));
        Network.Run(() =>
            device.WriteAsync(Client.NodeLabel, TlvElement.Parse(new TlvWriter().String(default, "new").ToArray()))
        );
        List<AttributeReport> raw = [];
        device.Cache.AttributeReported += raw.Add;

        var second = Network.Run(() => device.ReadAsync([default]));

        Assert.That(raw.Select(report => report.Path.Cluster).Distinct(), Is.EqualTo(new uint[] { 0x28 }));
        Assert.That(second.Select(cached => cached.Path), Is.EqualTo(first.Select(cached => cached.Path)));
    }

    [Test]
    public void A_device_under_an_unknown_authority_is_paired_only_with_its_trust_store_or_the_flag(
        [Values("none", "store", "flag")] string allowance
    )
    {
        var key = P256KeyPair.Generate();
        var name = AttestationIssuer.NameOf("Acme PAA", 0xFFF1, null);
        var (authority, authorityKey) = new AttestationIssuer(name, new byte[20], key).Issue(
            name,
            DateTimeOffset.UnixEpoch,
            true
        );
        var (intermediate, intermediateKey) = new AttestationIssuer(authority, authorityKey).Issue(
            AttestationIssuer.NameOf("PAI", 0xFFF1, null),
            DateTimeOffset.UnixEpoch,
            true
        );
        var (certificate, deviceKey) = new AttestationIssuer(intermediate, intermediateKey).Issue(
            AttestationIssuer.NameOf("DAC", 0xFFF1, 0x8000),
            DateTimeOffset.UnixEpoch,
            false
        );
        var state = StateFiles.Load(Folder["node.json"], 1, StateJson.Default.NodeState);
        StateFiles.Save(
            Folder["node.json"],
            state with
            {
                Attestation = new(certificate.Der, intermediate.Der, state.Attestation.Declaration, deviceKey),
            },
            StateJson.Default.NodeState
        );
        Restart();
        Folder.Write("store/acme.der", authority.Der);

        var failure = Record(() =>
            Pair(
                policy: new()
                {
                    TrustStore = allowance == "store" ? Folder["store"] : null,
                    AcceptUnverified = allowance == "flag",
                }
            )
        );

        Assert.That(
            failure?.Message,
            allowance == "none" ? Does.Contain("not in the trust store").And.Contain("--allow-unverified") : Is.Null
        );
        Assert.That(Node.Fabrics.All, Has.Count.EqualTo(allowance == "none" ? 0 : 1));
    }

    private static KilnException Record(Action action)
    {
        try
        {
            action();
            return null;
        }
        catch (KilnException error)
        {
            return error;
        }
    }

    private Pairing Pair(string code = "34970112332", AttestationPolicy policy = null) =>
        Network.Run(() => _controller.PairAsync(SetupCode.Parse(code), policy));
}
