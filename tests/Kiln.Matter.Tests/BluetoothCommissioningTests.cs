using Kiln.Matter.Commissioning;
using Kiln.Matter.Networks;
using Kiln.Matter.Requests;

namespace Kiln.Matter.Tests;

internal class BluetoothCommissioningTests : BlankDeviceRig
{
    [Test]
    public void A_blank_device_gets_the_network_of_its_kind_and_is_then_reached_there(
        [Values] NetworkKind kind,
        [Values(23, 247)] int mtu
    )
    {
        var device = Add(kind);
        device.Radio.Mtu = mtu;
        Assert.That(Network.Run(() => Controller.DiscoverAsync(TimeSpan.FromSeconds(3))), Is.Empty);

        var node = Commission().Device.NodeId;

        var given = device.Given.Single();
        Assert.That(
            given is ThreadDataset thread ? thread.Bytes : ((WiFiNetwork)given).Password,
            Is.EqualTo(
                kind == NetworkKind.Thread ? Convert.FromHexString(Datasets.Workshop) : "correct horse"u8.ToArray()
            )
        );
        Assert.That(device.Node.Fabrics.Committed.Single().Label, Is.EqualTo("Kiln"));
        Assert.That(new object[] { device.Radio.Connection, device.Radio.Advertisement }, Has.All.Null);
        Network.Run(() => Controller.Device(node).UnpairAsync());
        Assert.That(device.Node.Fabrics.All, Is.Empty);
    }

    [Test]
    public void Over_bluetooth_no_message_asks_for_an_acknowledgement()
    {
        var device = Add(NetworkKind.Thread);
        List<bool> asks = [];
        device.Radio.Connected += connection =>
            connection.Written += (_, value) =>
            {
                if (value[0] != 0x65 && Btp.BtpSegment.Parse(value) is { MessageLength: not null } first)
                {
                    var reader = new BufferReader(first.Payload.Span);
                    asks.AddRange(
                        MessageHeader.Read(ref reader).SessionId == 0 ? [PayloadHeader.Read(ref reader).NeedsAck] : []
                    );
                }
            };

        Commission();

        Assert.That(asks, Has.Count.EqualTo(3).And.All.False);
    }

    [TestCase(NetworkKind.Thread, "needs a Thread network. Pass its dataset with --thread-dataset")]
    [TestCase(NetworkKind.WiFi, "needs a Wi-Fi network. Pass its name with --wifi-ssid")]
    public void A_device_without_a_network_of_its_kind_says_what_it_needs(NetworkKind kind, string message)
    {
        var device = Add(kind);

        Assert.That(
            Failure(new() { Networks = [kind == NetworkKind.Thread ? Home : Workshop] }),
            Does.Contain(message)
        );

        AssertPairableAtOnce(device);
    }

    [Test]
    public void Kiln_does_not_guess_among_networks()
    {
        var device = Add(NetworkKind.Thread);

        var message = Failure(new() { Networks = [Workshop, ThreadDataset.Parse(Datasets.Other)] });

        Assert.That(message, Does.Contain("'Workshop' or the Thread network 'Workshed'. Name one with --network"));
        AssertPairableAtOnce(device);
    }

    [TestCase(NetworkKind.WiFi, NetworkingStatus.AuthFailure, "Wi-Fi network 'Home': the network refused the password")]
    [TestCase(NetworkKind.WiFi, NetworkingStatus.NetworkNotFound, "2.4 GHz")]
    [TestCase(NetworkKind.WiFi, NetworkingStatus.UnsupportedSecurity, "WPA2")]
    [TestCase(NetworkKind.WiFi, NetworkingStatus.RegulatoryError, "--country")]
    [TestCase(NetworkKind.WiFi, NetworkingStatus.IPv6Failed, "no IPv6 address")]
    [TestCase(NetworkKind.Thread, NetworkingStatus.NetworkNotFound, "a router of it is on")]
    [TestCase(NetworkKind.Thread, NetworkingStatus.AuthFailure, "current one")]
    [TestCase(NetworkKind.Thread, NetworkingStatus.UnknownError, "says only UnknownError")]
    public void Each_failure_to_join_has_its_message(NetworkKind kind, NetworkingStatus status, string message)
    {
        var device = Add(kind);
        device.Joining = () => status;

        Assert.That(Failure(), Does.Contain(message).And.Not.Contain("by itself"));

        AssertPairableAtOnce(device);
    }

    [TestCase(NetworkKind.Thread, "did not attach in 60 s")]
    [TestCase(NetworkKind.WiFi, "did not connect in 60 s")]
    public void A_device_that_keeps_bluetooth_and_never_answers_has_not_joined(NetworkKind kind, string message)
    {
        var device = Add(kind);
        var connect = device.Wireless.Commands[6];
        device.Wireless.Commands[6] = connect with { Invoke = call => call.IsIgnored = true };

        Assert.That(Failure(), Does.Contain(message).And.Not.Contain("left Bluetooth"));

        device.Wireless.Commands[6] = connect;
        AssertPairableAtOnce(device);
    }

    [Test]
    public void The_code_of_a_paired_device_leads_to_its_node_id()
    {
        Add(NetworkKind.Thread);
        Commission();

        Assert.That(Failure(), Does.Contain("'kiln device list' shows its node id"));
    }

    [Test]
    public void An_interrupted_pairing_that_cannot_be_undone_says_how_long_to_wait()
    {
        var device = Add(NetworkKind.Thread);
        using var stop = new CancellationTokenSource(TimeSpan.FromSeconds(5), Network.Clock);
        device.Joining = () =>
        {
            device.Radio.Connection.Disconnect();
            return NetworkingStatus.AuthFailure;
        };

        Assert.Catch<OperationCanceledException>(() => Commission(cancellation: stop.Token));

        Assert.That(Network.Log, Has.One.Contains("undoes the pairing by itself within"));
    }

    [Test]
    public void A_wrong_code_leaves_the_device_pairable()
    {
        var device = Add(NetworkKind.Thread);

        Assert.That(Failure(code: new PairingCode(1, 1, 3840, 11223344).ManualCode), Does.Contain("code is wrong"));

        AssertPairableAtOnce(device);
    }

    [Test]
    public void Each_device_that_shares_a_manual_codes_discriminator_is_tried()
    {
        var (other, wanted) = (Add(NetworkKind.Thread, 11223344, 3841), Add(NetworkKind.Thread));

        Commission();

        Assert.That((other.Node.Fabrics.All.Count, wanted.Node.Fabrics.All.Count), Is.EqualTo((0, 1)));
    }

    [Test]
    public void A_device_that_does_not_advertise_gets_the_button_and_the_others_named()
    {
        Add(NetworkKind.Thread, discriminator: 7);

        Assert.That(Failure(), Does.Contain("Button 4").And.Contain("with discriminator 7."));
    }

    [Test]
    public void A_qr_code_for_the_network_alone_uses_no_bluetooth()
    {
        Add(NetworkKind.Thread);

        Assert.That(Failure(code: new PairingCode(1, 1, 3840, 20202021).QrCode), Does.Not.Contain("Bluetooth"));
        Assert.That(
            Commission(code: new PairingCode(1, 1, 3840, 20202021, DiscoveryMethods.BluetoothLE).QrCode).Trust,
            Is.Not.Null
        );
    }

    [TestCase(false, "no IPv6 route")]
    [TestCase(true, "does not answer there")]
    public void A_device_that_joined_but_is_out_of_reach_gets_the_route_settings(bool hasRoutes, string message)
    {
        var device = Add(NetworkKind.Thread);
        (Network.HasRoutes, Network.Link) = (hasRoutes, _ => []);

        Assert.That(
            Failure(),
            Does.Contain("joined the Thread network 'Workshop', but")
                .And.Contain(message)
                .And.Contain("accept_ra_rt_info_max_plen=64")
        );

        (Network.HasRoutes, Network.Link) = (true, _ => [TimeSpan.Zero]);
        AssertPairableAtOnce(device);
    }

    [Test]
    public void A_device_that_is_slow_to_be_reached_is_waited_for_aloud()
    {
        Add(NetworkKind.Thread);
        Network.Link = packet => packet.Time < TimeSpan.FromSeconds(80) ? [] : [TimeSpan.Zero];

        Assert.That(Commission().Trust, Is.Not.Null);

        Assert.That(
            Network.Log.Count(line => line.Contains("Still pairing the device: looking for it")),
            Is.EqualTo(4)
        );
    }

    [Test]
    public void A_device_that_drops_bluetooth_to_join_is_looked_for_on_the_network([Values] bool answersFirst)
    {
        var device = Add(NetworkKind.WiFi);
        device.Show(4, writer => writer.Boolean(default, !answersFirst));
        device.Joining = () =>
        {
            Action<Action> when = answersFirst ? Network.Loop.Post : drop => drop();
            when(device.Radio.Connection.Disconnect);
            return NetworkingStatus.Success;
        };

        Assert.That(Commission().Trust, Is.Not.Null);
    }

    [Test]
    public void A_device_that_drops_bluetooth_and_never_joins_gets_the_password_named_and_the_wait()
    {
        var device = Add(NetworkKind.WiFi);
        device.Joining = () =>
        {
            device.Radio.Connection.Disconnect();
            return NetworkingStatus.AuthFailure;
        };

        var message = Failure();

        Assert.That(message, Does.Contain("left Bluetooth to join").And.Contain("the password"));
        Network.Wait(
            int.Parse(System.Text.RegularExpressions.Regex.Match(message, @"by itself within (\d+) s").Groups[1].Value)
        );
        AssertPairableAtOnce(device);
    }

    [Test]
    public void A_link_that_drops_at_any_write_pairs_the_device_or_leaves_it_pairable([Range(1, 20)] int write)
    {
        var device = Add(NetworkKind.Thread);
        var writes = 0;
        device.Radio.Connected += connection =>
            connection.Written += (_, _) =>
            {
                if (++writes == write)
                {
                    connection.Disconnect();
                }
            };

        try
        {
            Commission();
            Assert.That(device.Node.Fabrics.Committed.Count(), Is.EqualTo(1));
        }
        catch (KilnException error)
        {
            Assert.That(write, Is.GreaterThan(3), "until the passcode is proven, Kiln connects again");
            Assert.That(
                error.Message,
                Does.Match(write == 4 ? "Try again in a minute" : "link was lost.*by itself within")
            );
            Network.Wait(180);
            AssertPairableAtOnce(device);
        }

        Assert.That(writes, Is.GreaterThanOrEqualTo(write));
    }

    [Test]
    public void An_interrupted_pairing_is_undone()
    {
        var device = Add(NetworkKind.Thread);
        using var stop = new CancellationTokenSource(TimeSpan.FromSeconds(5), Network.Clock);
        Network.Link = _ => [];

        Assert.Catch<OperationCanceledException>(() => Commission(cancellation: stop.Token));

        Network.Link = _ => [TimeSpan.Zero];
        AssertPairableAtOnce(device);
    }

    [Test]
    public void The_fail_safe_has_the_devices_length_and_is_renewed_while_it_is_slow()
    {
        var device = Add(NetworkKind.Thread);
        device.Show(1, writer => writer.StartStructure().UInt(0, 70).UInt(1, 900).End());
        List<int> lengths = [];
        Blank.Spy(device.General, (command, fields) => lengths.AddRange(command == 0 ? [fields[0].AsUInt16()] : []));
        Blank.Spy(device.Root.Clusters[ClusterIds.OperationalCredentials], (command, _) =>
            Network.Clock.Advance(TimeSpan.FromSeconds(command is 9 ? 0 : 14))
        );

        Commission();

        Assert.That(lengths, Is.EqualTo(new[] { 70, 70, 70, 180 }));
    }

    [TestCase(null, "XX")]
    [TestCase("de", "DE")]
    public void The_device_is_told_its_country_and_the_time(string country, string stored)
    {
        var clock = new Clock();
        var device = Add(NetworkKind.WiFi, clusters: clock);
        List<uint> commands = [];
        Blank.Spy(device.General, (command, _) => commands.Add(command));

        Commission(new() { Networks = [Home], Country = country });

        Assert.That(commands, Does.Contain(GeneralCommissioning.SetRegulatoryConfig(0, "").Path.Command));
        Assert.That(device.Store.State.Location, Is.EqualTo(stored));
        Assert.That(clock.Microseconds / 1e6, Is.EqualTo(820_540_800).Within(5), "from 2000 to 2026");
    }

    [Test]
    public void Terms_are_accepted_only_when_asked_and_no_further_than_required()
    {
        var device = Add(NetworkKind.Thread);
        List<(int, int)> accepted = [];
        device.Show(6, writer => writer.UInt(default, 3));
        device.Show(8, writer => writer.Boolean(default, true));
        device.General.Commands[6] = new(6, 7, Privilege.Administer, call =>
        {
            accepted.Add((call.Fields[0].AsUInt16(), call.Fields[1].AsUInt16()));
            call.Response.UInt(0, (call.Fields[1].AsUInt16() & 2) == 0 ? 5u : 0);
        });

        Assert.That(Failure(), Does.Contain("--accept-terms"));
        Assert.That(accepted, Is.Empty);

        AssertPairableAtOnce(device);
        Assert.That(accepted, Is.EqualTo(new[] { (3, 1), (3, 3) }));
    }

    [Test]
    public void A_device_that_still_has_an_old_network_gives_it_up_for_the_new_one()
    {
        var device = Add(NetworkKind.Thread);
        var node = Commission().Device.NodeId;
        Network.Run(() => Controller.Device(node).UnpairAsync());
        // The old network is out of reach.
        Network.Link = _ => device.Given.Count == 1 ? [] : [TimeSpan.Zero];

        Commission(new() { Networks = [ThreadDataset.Parse(Datasets.Other)] });

        Assert.That(device.Given.Select(network => network.Name), Is.EqualTo(new[] { "Workshop", "Workshed" }));
    }

    /// <summary>Has a better source of time, and so refuses.</summary>
    private sealed class Clock : Cluster
    {
        public Clock()
            : base(ClusterIds.TimeSynchronization, 2) =>
            Add(new CommandDefinition(0, null, Privilege.Administer, call =>
                {
                    Microseconds = call.Fields[0].AsUInt64();
                    throw new StatusException(StatusCode.Failure);
                }));

        public ulong Microseconds { get; private set; }
    }
}
