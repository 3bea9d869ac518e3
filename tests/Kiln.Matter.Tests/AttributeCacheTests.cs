using Kiln.Matter.Controller;

namespace Kiln.Matter.Tests;

internal class AttributeCacheTests
{
    private static readonly ReportQuery Everything = ReportQuery.For(default(AttributePath));

    private AttributeCache _cache;

    [SetUp]
    public void Create() => _cache = new();

    [Test]
    public void A_list_in_pieces_is_joined_and_seen_only_whole()
    {
        List<string> seen = [];
        _cache.AttributeReported += _ => seen.Add(Convert.ToHexString(_cache.Find(1, 2, 3).Value.Value.Encoded.Span));

        Apply(Everything, [List(1, 2, 3, 9)], [Item(8), List(1, 2, 3), Item(1)], [Item(2)]);

        Assert.That(seen, Is.EqualTo(Enumerable.Repeat("160401040218", 5)));
    }

    [Test]
    public void An_error_is_kept_for_its_attribute_and_left_out_of_a_wildcard()
    {
        Apply(Everything, [Value(1, 6, 0, 1), new(new(1, 6, 1), null, null, StatusCode.UnsupportedAccess)]);

        Assert.That(
            _cache.Matching(new AttributePath(1, 6, 1)).Single().Status.Code,
            Is.EqualTo(StatusCode.UnsupportedAccess)
        );
        Assert.That(
            _cache.Matching(new AttributePath(null, 6, null)).Select(cached => cached.Attribute),
            Is.EqualTo(new uint[] { 0 })
        );
    }

    [Test]
    public void Listeners_hear_what_changed_and_which_endpoints_came_and_went()
    {
        Apply(Everything, [List(0, 0x1D, 3, 1), Value(0, 6, 0, 1), Value(1, 6, 0, 1)]);
        List<CacheChange> changes = [];
        _cache.Changed += changes.Add;

        Apply(Everything, [Value(0, 6, 0, 1)]);
        Apply(Everything, [List(0, 0x1D, 3, 2), Value(0, 6, 0, 1), Value(2, 8, 0, 5)]);

        var change = changes.Single();
        Assert.That(change.Clusters, Is.EqualTo(new (ushort, uint)[] { (0, 0x1D), (2, 8) }));
        Assert.That(
            (change.AddedEndpoints.Single(), change.RemovedEndpoints.Single()),
            Is.EqualTo(((ushort)2, (ushort)1))
        );
        Assert.That(_cache.Endpoints, Is.EqualTo(new ushort[] { 0, 2 }));
    }

    [Test]
    public void A_version_is_offered_only_for_what_it_vouches_for()
    {
        var one = ReportQuery.For(new AttributePath(1, 6, 0));
        Apply(one, [Value(1, 6, 0, 1)]);
        Assert.That(_cache.WithKnownVersions(one).KnownVersions, Is.EqualTo(new (ushort, uint, uint)[] { (1, 6, 7) }));
        Assert.That(_cache.WithKnownVersions(Everything).KnownVersions, Is.Empty);

        Apply(Everything, [Value(1, 6, 0, 1), Value(1, 6, 1, 1) with { DataVersion = 8 }]);

        Assert.That(_cache.WithKnownVersions(one).KnownVersions, Is.Empty, "the cluster changed during the report");
    }

    private static AttributeReport Report(AttributePath path, TlvWriter value) =>
        new(path, 7, TlvElement.Parse(value.ToArray()), StatusCode.Success);

    private static AttributeReport Value(ushort endpoint, uint cluster, uint attribute, ulong value) =>
        Report(new(endpoint, cluster, attribute), new TlvWriter().UInt(2, value));

    private static AttributeReport List(ushort endpoint, uint cluster, uint attribute, params ulong[] items) =>
        Report(
            new(endpoint, cluster, attribute),
            new TlvWriter().Array(2, items, (list, item) => list.UInt(default, item))
        );

    private static AttributeReport Item(ulong value) =>
        Report(new(1, 2, 3, Appends: true), new TlvWriter().UInt(2, value));

    private void Apply(ReportQuery query, params AttributeReport[][] chunks) =>
        _cache.Apply(query, [.. chunks.Select(chunk => new ReportChunk(null, chunk, [], false, false))]);
}
