using Kiln.Matter.Controller;
using Kiln.Matter.Interaction;

namespace Kiln.Simulator.Tests;

internal class DeviceTests : FleetRig
{
    [Test]
    public void Bound_switches_toggle_a_light_and_share_one_entry_beside_its_administrators()
    {
        var boards = new[] { Add(), Add(kind: DeviceKind.Switch), Add(kind: DeviceKind.Switch) };
        foreach (var node in new ulong[] { 2, 2, 3 })
        {
            Assert.That(
                Network.Run(() => Bindings.BindAsync(new(Controller.Device(node)), new(Controller.Device(1)))),
                Is.EqualTo(new uint[] { 6, 8 })
            );
        }

        boards[1].CutPower();
        Network.Wait(2);
        boards[1].Press();
        Network.Wait(2);

        Assert.That(Read(1, new(1, 6, 0)).AsBoolean(), Is.True);
        Assert.That(Read(2, new(1, 0x1E, 0)).Members.Count(), Is.EqualTo(2));
        Assert.That(
            Read(1, new(0, 0x1F, 0)).Members.Select(entry => entry[3].Members.Count()),
            Is.EqualTo(new[] { 1, 2 })
        );
    }

    [Test]
    public void Binding_the_wrong_way_round_changes_nothing()
    {
        Add();
        Add(kind: DeviceKind.Switch);

        Assert.That(
            () => Network.Run(() => Bindings.BindAsync(new(Controller.Device(1)), new(Controller.Device(2)))),
            Throws.TypeOf<KilnException>().With.Message.Contains("Name the switch first")
        );
        Assert.That(Read(2, new(0, 0x1F, 0)).Members.Count(), Is.EqualTo(1));
    }

    [Test]
    public void A_lock_takes_its_timed_command_and_a_light_its_level()
    {
        Add(kind: DeviceKind.Lock);
        Add();

        Network.Run(() => Controller.Device(1).InvokeAsync(new(1, 0x101, 1)));
        Network.Run(() => Controller.Device(2).InvokeAsync(new(1, 8, 4), fields => fields.UInt(0, 77)));

        Assert.That(
            (Read(1, new(1, 0x101, 0)).AsByte(), Read(2, new(1, 8, 0)).AsByte(), Read(2, new(1, 6, 0)).AsBoolean()),
            Is.EqualTo(((byte)2, (byte)77, true))
        );
    }

    private Matter.Tlv.TlvElement Read(ulong node, AttributePath path) =>
        Network.Run(() => Controller.Device(node).ReadAsync([path])).Single().Value.Value;
}
