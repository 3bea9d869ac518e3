using Kiln.Core;

namespace Kiln.Cli.Tests.Images;

/// <summary>
/// A scratch folder with firmware and keys that are the same in every run, and the tools to use on them.
/// </summary>
internal sealed class Desk : IDisposable
{
    public const string Sign = "image sign -v 1.2.3+4 -H 0x200 -S 0x20000 --pad-header";
    public const string Ota = "ota create -v 0xFFF1 -p 0x8001 -vn 2 -vs 2.0 -da sha256";

    public Desk()
    {
        var firmware = ImageSamples.Firmware(5003);
        Folder.Write("app.bin", firmware);
        Folder.Write("gap.bin", [.. new byte[0x200], .. firmware]);
        Folder.Write("tiny.bin", firmware[..21]);
        Folder.Write(
            "app.hex",
            ":020000021000EC\r\n:04020000deadbeefc2\r\n:02021000CAFE24\r\n:0400000500010201F3\r\n:00000001FF\r\n"
        );
        Folder.Write("ed25519.pem", ImageSamples.Ed25519Pem);
        Folder.Write("x25519.pem", ImageSamples.X25519Pem);
        Folder.Write("p256.pem", ImageSamples.P256Pem);
        Kiln = new KilnProcess(Folder);
    }

    public TempFolder Folder { get; } = new();

    public KilnProcess Kiln { get; }

    /// <summary>The rows of a file of output that was kept from the Python tools.</summary>
    public static IEnumerable<string[]> Recorded(string name) =>
        File.ReadLines(Repository.PathOf($"tests/Kiln.Cli.Tests/Images/{name}"))
            .Where(line => line[0] != '#')
            .Select(line => line.Split('\t'));

    public byte[] Read(string name) => File.ReadAllBytes(Folder[name]);

    public Task<KilnRun> TryAsync(string line) => Kiln.RunAsync(line.Split(' '));

    public async Task<KilnRun> RunAsync(string line)
    {
        var run = await TryAsync(line);
        Assert.That(run.ExitCode, Is.Zero, run.ToString());
        return run;
    }

    /// <summary>Gives a <c>kiln image</c> or <c>kiln ota</c> line to the Python tool that it replaces.</summary>
    public async Task<string> RunPythonAsync(string line)
    {
        var imgtool = Judge.Require("KILN_TEST_IMGTOOL", "the path of imgtool, with ota_image_tool.py beside it");
        var words = line.Split(' ');
        var program = words[0] == "ota" ? Path.Join(Path.GetDirectoryName(imgtool), "ota_image_tool.py") : imgtool;
        var result = await new ToolRunner().RunAsync(new(program, words[1..]) { WorkingFolder = Folder.Path });
        return string.Concat(result.EnsureSuccess().StandardOutput.Select(text => text + "\n"));
    }

    public void Dispose() => Folder.Dispose();
}
