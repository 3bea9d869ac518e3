using Kiln.Matter.Commissioning;
using Kiln.Matter.Storage;

namespace Kiln.Matter.Tests;

internal class CommissioningTests : ProviderRig
{
    [Test]
    public void A_pairing_survives_a_restart_and_closes_the_window()
    {
        var administrator = NewAdministrator();
        administrator.Write(Client.NodeLabel, writer => writer.String(default, "shed"));

        Restart();

        Assert.That(administrator.Case().Read(Client.NodeLabel).AsString(), Is.EqualTo("shed"));
        Assert.That(Node.Fabrics.All.Single().Credentials.Intermediate, Is.Null);
        Assert.That(Events.OfType<NodeReady>().Select(ready => ready.Pairable), Is.EqualTo(new[] { true, false }));
        Assert.Throws<ExchangeException>(() => NewClient().Pase());
    }

    [Test]
    public void The_state_is_for_its_owner_only()
    {
        if (OperatingSystem.IsWindows())
        {
            Assert.Ignore("Windows has no file modes.");
        }

        Assert.That(
            File.GetUnixFileMode(Folder["node.json"]),
            Is.EqualTo(UnixFileMode.UserRead | UnixFileMode.UserWrite)
        );
    }

    [TestCase("{\"format\": 2}", "newer Kiln")]
    [TestCase("{\"format\": 1}", "is damaged")]
    [TestCase("[", "is damaged")]
    public void A_state_that_cannot_be_read_is_left_as_it_is(string stored, string expected)
    {
        var path = Folder.Write("other/node.json", stored);

        Assert.That(
            () => new NodeStore(Folder["other"], ProviderNode.Product),
            Throws.TypeOf<InputException>().With.Message.Contains(expected)
        );
        Assert.That(File.ReadAllText(path), Is.EqualTo(stored));
    }

    [TestCase("time-out")]
    [TestCase("disarm")]
    [TestCase("restart")]
    public void A_commissioning_that_is_not_completed_leaves_nothing(string how)
    {
        var first = NewClient();
        first.AddFabric();
        first.Case().WriteAcl(Client.Administers, Client.Administers);

        (
            (Action)(
                how switch
                {
                    "time-out" => () => Network.Wait(601),
                    "disarm" => () => first.ArmFailSafe(0),
                    _ => Restart,
                }
            )
        )();

        Assert.That(Node.Fabrics.All, Is.Empty);
        Assert.That(
            Assert.Throws<ExchangeException>(() => first.Case()).Report,
            Is.EqualTo(StatusReport.NoSharedTrustRoots)
        );
        Assert.That(NewAdministrator().Read(Client.Fabrics).Members.Count(), Is.EqualTo(1));
        Assert.That(Events.OfType<FabricJoined>().Count(), Is.EqualTo(1));
    }

    [Test]
    public void Arming_again_and_again_does_not_hold_the_node_for_ever()
    {
        var client = NewClient().Pase();
        client.ArmFailSafe(800);
        Network.Wait(700);
        client.ArmFailSafe(800);
        Network.Wait(201);

        Assert.Throws<ExchangeException>(() => client.ArmFailSafe(800));
    }

    [TestCase(true, 77ul)]
    [TestCase(false, Client.ProviderId)]
    public void A_renewed_certificate_holds_only_once_completed(bool complete, ulong expectedId)
    {
        var administrator = NewAdministrator();
        administrator.ArmFailSafe(60);
        var renewed = administrator.Authority.Issue(77, administrator.RequestKey(forUpdate: true));
        Assert.That(administrator.Invoke(0x3E, 7, writer => writer.Bytes(0, renewed))[0].AsByte(), Is.Zero);
        administrator.Case(77);
        if (complete)
        {
            administrator.Complete();
        }

        Network.Wait(61);

        Assert.That(
            administrator.Case(expectedId).Read(Client.Fabrics).Members.Single()[4].AsUInt64(),
            Is.EqualTo(expectedId)
        );
    }

    [Test]
    public void Steps_out_of_order_and_wrong_certificates_are_refused()
    {
        var client = NewClient().Pase();
        var stranger = P256KeyPair.Generate().PublicKey;
        client.AddRoot();
        Assert.That(
            client.AddCertificate(client.Authority.Issue(5, stranger)),
            Is.EqualTo((byte)CertificateStatus.MissingRequest)
        );

        var key = client.RequestKey();

        Assert.That(
            client.AddCertificate(client.Authority.Issue(5, stranger)),
            Is.EqualTo((byte)CertificateStatus.InvalidPublicKey)
        );
        Assert.That(
            client.AddCertificate(CertificateAuthority.Create(1).Issue(5, key)),
            Is.EqualTo((byte)CertificateStatus.InvalidCertificate)
        );
        Assert.That(Refusal(client.AddRoot).Code, Is.EqualTo(StatusCode.ConstraintError));
        Assert.That(client.AddCertificate(client.Authority.Issue(5, key)), Is.Zero);
        Assert.That(client.Complete(), Is.EqualTo(2), "InvalidAuthentication, since this is still the PASE session");
    }

    [Test]
    public void Credentials_cannot_change_without_the_fail_safe()
    {
        Assert.That(Refusal(() => NewAdministrator().RequestKey()).Code, Is.EqualTo(StatusCode.FailSafeRequired));
    }

    [Test]
    public void Twenty_wrong_passcodes_close_the_window()
    {
        var client = NewClient();
        for (var attempt = 0u; attempt < PairingWindow.MaxWrongPasscodes; attempt++)
        {
            Assert.Throws<WrongPasscodeException>(() => client.Pase(1000 + attempt));
        }

        Assert.Throws<ExchangeException>(() => client.Pase());
        Assert.That(Events[^1], Is.TypeOf<PairingClosed>());
    }

    [Test]
    public void A_second_commissioner_waits_until_the_first_has_gone_silent()
    {
        NewClient().Pase();
        var second = NewClient();
        Assert.That(Assert.Throws<ExchangeException>(() => second.Pase()).Report, Is.EqualTo(StatusReport.Busy));

        Network.Wait(61);

        Assert.That(second.Pase().ArmFailSafe(60), Is.Zero);
    }

    [Test]
    public void An_administrator_shares_the_node_under_a_passcode_of_its_own()
    {
        var first = NewAdministrator();
        var verifier = PasscodeVerifier.For(44556677);
        void Open(bool timed) =>
            first.Invoke(
                0x3C,
                0,
                writer =>
                    writer.UInt(0, 180).Bytes(1, verifier.Verifier).UInt(2, 99).UInt(3, 1000).Bytes(4, verifier.Salt),
                timed
            );
        Assert.That(Refusal(() => Open(timed: false)).Code, Is.EqualTo(StatusCode.NeedsTimedInteraction));

        Open(timed: true);

        Assert.That(Refusal(() => Open(timed: true)), Is.EqualTo(new Status(StatusCode.Failure, 2)), "Busy");
        Assert.Throws<WrongPasscodeException>(() => NewClient().Pase());
        NewClient().Commission(44556677);
        Assert.That(
            first.Reports(Client.Fabrics, fabricFiltered: false).Single().Value.Value.Members.Count(),
            Is.EqualTo(2)
        );
        Assert.That(first.Read(new AttributePath(0, 0x3C, 0)).AsByte(), Is.Zero, "the window has closed");
    }

    [Test]
    public void Removing_the_last_fabric_ends_its_sessions_and_opens_the_window()
    {
        var administrator = NewAdministrator();

        Assert.That(administrator.Invoke(0x3E, 10, writer => writer.UInt(0, 1))[0].AsByte(), Is.Zero);

        Assert.Throws<ExchangeException>(() => administrator.Read(Client.NodeLabel));
        Assert.Throws<ExchangeException>(() => administrator.Case());
        Assert.That(Node.Messenger.Sessions.Secure, Is.Empty);
        Assert.That(
            NewAdministrator().Read(new AttributePath(0, 0x3E, 5)).AsByte(),
            Is.EqualTo(2),
            "a fabric index is not used again"
        );
    }

    [Test]
    public void A_session_is_resumed_until_the_node_restarts()
    {
        var administrator = NewAdministrator();

        administrator.Case().Read(Client.Acl);
        administrator.Case().Read(Client.Acl);
        Restart();
        administrator.Case().Read(Client.Acl);

        Assert.That(
            Network.Log.Where(line => line.StartsWith("Node")).Select(line => line.Split(' ')[2]),
            Is.EqualTo(new[] { "opened", "resumed", "resumed", "opened" })
        );
    }

    [Test]
    public void Key_sets_are_stored_but_their_keys_are_never_read_back()
    {
        var administrator = NewAdministrator();
        administrator.Invoke(0x3F, 0, writer =>
            writer
                .StartStructure(0)
                .UInt(0, 42)
                .UInt(1, 0)
                .Bytes(2, new byte[16])
                .UInt(3, 5)
                .Null(4)
                .Null(5)
                .Null(6)
                .Null(7)
                .End()
        );
        Restart();

        var set = administrator.Case().Invoke(0x3F, 1, writer => writer.UInt(0, 42))[0];

        Assert.That((set[2].IsNull, set[3].AsUInt64()), Is.EqualTo((true, 5ul)));
        Assert.That(
            Refusal(() => administrator.Invoke(0x3F, 3, writer => writer.UInt(0, 0))).Code,
            Is.EqualTo(StatusCode.InvalidCommand)
        );
    }
}
