namespace Kiln.Matter.Tests;

internal class AccessControlTests : ProviderRig
{
    private static AccessEntry Entry(Privilege privilege, ulong[] subjects = null, params AccessTarget[] targets) =>
        new(privilege, AuthMode.Case, subjects ?? [], targets);

    private static IEnumerable<TestCaseData> Grants() =>
        [
            new(Entry(Privilege.Operate), true),
            new(Entry(Privilege.Manage, [7]), true),
            new(Entry(Privilege.View), false),
            new(Entry(Privilege.Operate, [8]), false),
            new(Entry(Privilege.Operate, [0xFFFF_FFFD_00AB_0002]), true),
            new(Entry(Privilege.Operate, [0xFFFF_FFFD_00AB_0003]), false),
            new(Entry(Privilege.Operate, [0xFFFF_FFFD_00AA_0001]), false),
            new(Entry(Privilege.Operate, null, new AccessTarget(0x29, 0, null)), true),
            new(Entry(Privilege.Operate, null, new AccessTarget(0x28, null, null)), false),
            new(Entry(Privilege.Operate, null, new AccessTarget(null, 1, null)), false),
            new(Entry(Privilege.Operate, null, new AccessTarget(null, null, 0x14)), true),
            new(Entry(Privilege.Operate, null, new AccessTarget(null, null, 0x100)), false),
            new(new AccessEntry(Privilege.Operate, AuthMode.Group, [7], []), false),
        ];

    [TestCaseSource(nameof(Grants))]
    public void Node_7_with_a_tag_may_query_only_where_an_entry_says_so(object entry, bool allowed)
    {
        var administrator = NewAdministrator();
        administrator.WriteAcl(Client.Administers, (AccessEntry)entry);
        var device = NewClient(administrator.Authority, 7, 0x00AB_0002).Case();

        Assert.That(
            () => device.QueryImage(),
            allowed ? Throws.Nothing : Throws.Exception.Message.Contains("UnsupportedAccess")
        );
        Assert.That(Events.OfType<CommandRefused>().Count(), Is.EqualTo(allowed ? 0 : 1));
    }

    [Test]
    public void One_fabric_neither_sees_nor_gains_from_anothers_entries()
    {
        var first = NewAdministrator();
        first.WriteAcl(Client.Administers, Entry(Privilege.Operate));
        first.OpenWindow();
        var second = NewAdministrator();

        var entries = second.Reports(Client.Acl, fabricFiltered: false).Single().Value.Value.Members;
        var events = second
            .Read(ReportQuery.For() with { Events = [new(0, 0x1F, 0)] })
            .SelectMany(chunk => chunk.Events);

        Assert.That(entries.Select(entry => entry.Members.Count()), Is.EqualTo(new[] { 1, 1, 5 }));
        Assert.That(events.Select(raised => raised.Data.Value[254].AsByte()), Is.EqualTo(new[] { 2 }));
        Assert.That(
            Refusal(() => NewClient(second.Authority, 7).Case().QueryImage()).Code,
            Is.EqualTo(StatusCode.UnsupportedAccess)
        );
    }

    [Test]
    public void A_viewer_gets_no_more_than_it_may_see()
    {
        var administrator = NewAdministrator();
        var viewer = NewClient(administrator.Authority, 7).Case();
        Assert.That(viewer.Reports(default), Is.Empty);
        Assert.That(viewer.Reports(new(9, 9, 9)).Single().Status.Code, Is.EqualTo(StatusCode.UnsupportedAccess));

        administrator.WriteAcl(Client.Administers, Entry(Privilege.View));

        Assert.That(
            viewer.Reports(default).Select(report => report.Path),
            Does.Contain(Client.NodeLabel).And.Not.Contain(Client.Acl)
        );
        Assert.That(viewer.Reports(Client.Acl).Single().Status.Code, Is.EqualTo(StatusCode.UnsupportedAccess));
        Assert.That(
            Refusal(() => viewer.WriteAcl(Entry(Privilege.Administer))).Code,
            Is.EqualTo(StatusCode.UnsupportedAccess)
        );
    }

    [Test]
    public void A_list_of_several_messages_is_written_and_read_whole_with_its_administrator_last()
    {
        var administrator = NewAdministrator();
        AccessEntry[] entries =
        [
            .. Enumerable
                .Range(1, 31)
                .Select(n => Entry(Privilege.View, [.. Enumerable.Repeat(0x1122334455ul + (ulong)n, 8)])),
            Client.Administers,
        ];

        administrator.WriteAcl(entries);

        var items = administrator
            .Reports(Client.Acl)
            .Where(report => report.Path.Appends)
            .Select(report => AccessEntry.Parse(report.Value.Value));
        Assert.That(items.Select(entry => entry.Subjects[0]), Is.EqualTo(entries.Select(entry => entry.Subjects[0])));
    }

    private static IEnumerable<AccessEntry> Forbidden() =>
        [
            new(Privilege.Administer, AuthMode.Group, [1], []),
            new(Privilege.View, AuthMode.Pase, [], []),
            Entry((Privilege)9),
            Entry(Privilege.View, [0]),
            Entry(Privilege.View, null, new AccessTarget(null, null, null)),
            Entry(Privilege.View, null, new AccessTarget(null, 0, 0x14)),
        ];

    [TestCaseSource(nameof(Forbidden))]
    public void A_list_with_a_bad_entry_changes_nothing(object bad)
    {
        var administrator = NewAdministrator();

        Assert.That(
            Refusal(() => administrator.WriteAcl(Entry(Privilege.View), (AccessEntry)bad)).Code,
            Is.EqualTo(StatusCode.ConstraintError)
        );

        Assert.That(
            administrator.Read(Client.Acl).Members.Single()[1].AsByte(),
            Is.EqualTo((byte)Privilege.Administer)
        );
    }
}
