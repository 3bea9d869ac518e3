using Kiln.Images;

namespace Kiln.Interop.Tests;

/// <summary>Starts Kiln's provider and the matter.js programs.</summary>
public static class Nodes
{
    public static readonly string[] KnownCode = ["--passcode", "20202021", "--discriminator", "3840"];

    public static string WriteImage(this PrivateLan lan, byte[] payload = null) =>
        lan.Folder.Write(
            "update.ota",
            OtaImage.Create(new OtaHeader(0xFFF1, 0x8001, 2, "2.0"), payload ?? Seeded.Bytes(10_000)).Bytes.ToArray()
        );

    public static Task<LanProcess> ServeAsync(this PrivateLan lan, params string[] arguments) =>
        ReadyAsync(lan.Start([KilnProcess.Executable, "serve", "--json", "--verbose", .. arguments]));

    /// <summary>A device on a host of its own, whose discriminator is the host's number.</summary>
    public static Task<LanProcess> DeviceAsync(this PrivateLan lan, int host, params string[] arguments) =>
        ReadyAsync(
            lan.StartOnHost(
                host,
                [
                    "node",
                    Script("requestor.mjs"),
                    "--storage",
                    $"device{host}",
                    "--discriminator",
                    $"{host}",
                    .. arguments,
                ]
            )
        );

    /// <summary>Runs a Kiln command that must succeed.</summary>
    public static Task<LanProcess> KilnAsync(this PrivateLan lan, params string[] arguments) =>
        lan.RunAsync([KilnProcess.Executable, .. arguments]);

    /// <summary>Runs a Kiln command that must fail with exit code 1, and returns what it printed.</summary>
    public static async Task<string> KilnFailsAsync(this PrivateLan lan, params string[] arguments)
    {
        var kiln = lan.Start([KilnProcess.Executable, .. arguments]);
        Assert.That(await kiln.ExitCodeAsync(), Is.EqualTo(1), lan.Transcript);
        return kiln.Text;
    }

    public static Task<LanProcess> SimAsync(this PrivateLan lan, params string[] arguments) =>
        ReadyAsync(lan.Start([KilnProcess.Executable, "sim", "--json", .. arguments]));

    /// <summary>Pairs a matter.js node with Kiln's controller.</summary>
    public static async Task PairAsync(this PrivateLan lan, LanProcess node) =>
        await lan.KilnAsync("device", "pair", (string)(await node.EventAsync("ready"))["qrPairingCode"]);

    public static string[] Controller(params string[] arguments) =>
        ["node", Script("controller.mjs"), "--storage", "controller", .. arguments];

    public static string Script(string name)
    {
        Assert.That(
            PrivateLan.Peer("node_modules"),
            Does.Exist,
            "matter.js is not installed. ./build.sh Test installs it."
        );
        return PrivateLan.Peer(name);
    }

    public static async Task<LanProcess> ReadyAsync(LanProcess process)
    {
        await process.EventAsync("ready");
        return process;
    }
}
