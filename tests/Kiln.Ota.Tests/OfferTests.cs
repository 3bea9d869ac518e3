using Kiln.Core;
using Kiln.Images;
using Kiln.Matter;

namespace Kiln.Ota.Tests;

public class OfferTests
{
    private static readonly PeerId Device = new(1, 2);

    internal static ServedImage Image(
        uint version,
        uint? min = null,
        uint? max = null,
        string board = null,
        int seed = 1
    ) =>
        new(
            $"{version}-{seed}.ota",
            OtaImage.Create(
                new OtaHeader(0xFFF1, 0x8001, version, $"v{version}")
                {
                    MinApplicableVersion = min,
                    MaxApplicableVersion = max,
                },
                Seeded.Bytes(100, seed)
            ),
            board
        );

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
    public void A_file_can_be_had_only_by_its_device_while_the_offer_stands()
    {
        var desk = Desk([]);
        var offer = desk.Query(new(Device, 0xFFF1, 0x8001, 1));

        Assert.That(desk.Open(Device, offer.Designator).Content.Length, Is.GreaterThan(100));
        Assert.That(desk.Open(Device with { Node = 3 }, offer.Designator), Is.Null);
        Assert.That(desk.Open(Device with { Fabric = 3 }, offer.Designator), Is.Null);
        Assert.That(desk.Open(Device, "2-1.ota"), Is.Null);
        desk.Query(new(Device, 0xFFF1, 0x8001, 2));
        Assert.That(desk.Open(Device, offer.Designator), Is.Null);
    }

    [Test]
    public void A_device_may_apply_only_a_version_that_is_served()
    {
        var desk = Desk([]);
        var offer = desk.Query(new(Device, 0xFFF1, 0x8001, 1));

        Assert.That(
            (desk.MayApply(Device, offer.Token, 2), desk.MayApply(Device, offer.Token, 3)),
            Is.EqualTo((true, false))
        );
        Assert.That(
            (Desk([]).MayApply(Device, offer.Token, 2), Desk([]).MayApply(Device, offer.Token, 3)),
            Is.EqualTo((true, false)),
            "after a restart"
        );
    }

    [Test]
    public void No_update_says_why()
    {
        List<NodeEvent> events = [];

        Desk(events).Query(new(Device, 0xFFF1, 0x8002, 1));

        Assert.That(
            ((NoUpdate)events.Single()).Reasons,
            Is.EqualTo(new[] { "v2: it is for vendor 0xFFF1, product 0x8001" })
        );
    }

    private static OfferDesk Desk(List<NodeEvent> events) =>
        new(new ImageSet([Image(2)]), TimeProvider.System, new InlineProgress<NodeEvent>(events.Add));
}
