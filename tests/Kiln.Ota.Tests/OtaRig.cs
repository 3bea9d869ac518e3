using Kiln.Core;
using Kiln.Images;
using Microsoft.Extensions.Time.Testing;

namespace Kiln.Ota.Tests;

public abstract class OtaRig
{
    protected TempFolder Folder { get; private set; }

    protected FakeTimeProvider Clock { get; private set; }

    protected Ledger Ledger { get; private set; }

    [SetUp]
    public void Create()
    {
        (Folder, Clock) = (new(), new());
        Ledger = new(new StateFolder(Folder["state"])) { Time = Clock };
    }

    [TearDown]
    public void Destroy()
    {
        Ledger.Dispose();
        Folder.Dispose();
    }

    protected static ServedImage Image(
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
                Seeded.Bytes(102_400, seed)
            ),
            board
        );

    protected string Write(string name, ServedImage image) => Folder.Write(name, image.File.Bytes.ToArray());
}
