using Kiln.Core;
using Kiln.StandIns;

namespace Kiln.Flashing.Tests;

/// <summary>Flashes through System.IO.Ports to a stand-in on a pseudo-terminal.</summary>
[Parallelizable(ParallelScope.All)]
[FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
public abstract class SmpFixture
{
    protected static readonly byte[] Old = Samples.Signed("1.0.0");
    protected static readonly byte[] New = Samples.Signed("2.0.0+7", size: 6001);

    // A short wait for replies only makes the client ask sooner, so a busy machine changes no outcome.
    private protected static readonly SmpTiming Quick = new()
    {
        Reply = TimeSpan.FromMilliseconds(40),
        Connect = TimeSpan.FromSeconds(60),
        Boot = TimeSpan.FromSeconds(60),
    };

    protected TempFolder Folder { get; private set; }

    protected List<FlashProgress> Progress { get; } = [];

    [SetUp]
    public void Prepare()
    {
        Judge.RequireLinux("the stand-in device is on a Linux pseudo-terminal");
        Folder = new();
    }

    [TearDown]
    public void CleanUp() => Folder?.Dispose();

    protected static SmpServer Application() => new(Samples.Key.PublicKey, Old);

    protected static SmpServer Recovery() => new(Samples.Key.PublicKey) { BufferSize = 1024 };

    /// <summary>Chooses only the first request that matches.</summary>
    protected static Func<SmpRequest, bool> Once(Func<SmpRequest, bool> matches)
    {
        var done = false;
        return request => !done && (done = matches(request));
    }

    private protected async Task<FlashResult> FlashAsync(
        SmpServer server,
        LinkFaults faults = null,
        byte[] image = null,
        SmpTiming timing = null
    )
    {
        using var device = new SerialDevice(server, faults);
        return await FlashAsync(device.Port, image, timing);
    }

    private protected Task<FlashResult> FlashAsync(string port, byte[] image = null, SmpTiming timing = null) =>
        Flasher.FlashAsync(
            new(Folder.Write("app.bin", image ?? New)) { Port = port, SmpTiming = timing ?? Quick },
            new InlineProgress<FlashProgress>(Progress.Add)
        );
}
