namespace Kiln.Interop.Tests;

/// <summary>A blank matter.js device, through real BlueZ, onto an OpenThread mesh two hops from its border router.</summary>
public class MeshTests : RadioFixture
{
    protected override string[] Mesh => ["--blank"];

    [Test]
    public async Task A_blank_device_is_refused_a_foreign_network_and_then_joins_the_mesh_and_is_updated()
    {
        var (image, code) = (Lan.WriteImage(), new Matter.Commissioning.PairingCode(1, 1, 2, 20202021).ManualCode);
        await BlankMeshDeviceAsync(2, "--out", "received.ota");
        Assert.That(
            await Lan.KilnFailsAsync("device", "pair", code, "--thread-dataset", Datasets.Workshop),
            Does.Contain("joining the Thread network 'Workshop'").And.Contain("dataset")
        );

        var update = await Lan.KilnAsync(
            "update",
            image,
            "--code",
            code,
            "--thread-dataset",
            $"{Lan.Dataset}\r\nDone\r\n"
        );

        Assert.That(update.Text, Does.Contain("is updated from 1 to 2."));
        Assert.That(File.ReadAllBytes(Lan.Folder["received.ota"]), Is.EqualTo(File.ReadAllBytes(image)));
    }
}
