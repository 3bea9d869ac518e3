using System.Text.Json;
using System.Text.Json.Nodes;

namespace Kiln.Interop.Tests;

/// <summary>Runs the commands and asks the routes, and holds the keys and types of their JSON against the released ones.</summary>
public sealed class ReleasedJsonTests : IDisposable
{
    private const string Old = "artifacts/releases/blinky/nrf52840dk/debug/1.0.0";
    private const string New = "artifacts/releases/blinky/nrf52840dk/debug/1.1.0";

    private const string Fetch = """
        const [method, url, token] = process.argv.slice(1);
        const answer = await fetch(url, { method, headers: { Authorization: `Bearer ${token}` } });
        console.log(JSON.stringify({ status: answer.status, body: await answer.text() }));
        """;

    private readonly List<string> _shapes = [];
    private PrivateLan _lan;

    public void Dispose() => _lan?.Dispose();

    [Test]
    public async Task Every_released_key_event_and_route_is_kept()
    {
        _lan = new PrivateLan();
        await TourFilesAsync();
        await TourDevicesAsync();

        Released.AssertKept("json.txt", _shapes);
    }

    private static IEnumerable<string> Shape(string path, JsonNode node) =>
        node switch
        {
            // The tools' names are this machine's, not the format's.
            JsonObject when path.EndsWith(".tools") => [path],
            JsonObject fields => fields.SelectMany(field => Shape($"{path}.{field.Key}", field.Value)).Append(path),
            JsonArray items => items.SelectMany(item => Shape($"{path}[]", item)).Append(path),
            null => [path],
            _ =>
            [
                path,
                $"{path} is {(node.GetValueKind() is JsonValueKind.String or JsonValueKind.Number ? node.GetValueKind() : "Boolean")}",
            ],
        };

    private async Task TourFilesAsync()
    {
        File.Copy(Repository.PathOf("tests/stored/0.1.0/sizes.db"), _lan.Folder["sizes.db"]);
        File.Copy(Repository.PathOf("tests/stored/0.1.0/sizes.json"), _lan.Folder["sizes.json"]);
        string[] lines =
        [
            "boards",
            "init --sample app",
            "build blinky --board nrf52840dk --version 1.0.0",
            "build blinky --board nrf52840dk --version 1.1.0",
            "build blinky --matrix",
            $"layout {New} --against {Old}",
            $"check {Old} --against {New} --override version",
            $"flash {New} --via jlink --dry-run",
            $"inspect {New}/matter.ota",
            "image keygen -k key.pem -t ecdsa-p256",
            "image keyinfo -k key.pem",
            "image getpub -k key.pem",
            "image getpubhash -k key.pem",
            $"ota extract {New}/matter.ota payload.bin",
            "image sign -k key.pem -v 1.2.3 -H 0x200 -S 0x76000 --align 4 --pad-header payload.bin signed.bin",
            "image verify -k key.pem signed.bin",
            "image dumpinfo signed.bin",
            "image merge signed.bin@0x7000 -o merged.hex",
            "image pack multi-image -i 0 signed.bin multi.bin",
            "image pack dfu-zip -i 0 signed.bin dfu.zip",
            "image pack dongle merged.hex dongle.zip",
            "image pack telink-lzma -k key.pem --dictionary-size 16K -S 0x80000 signed.bin lzma.bin",
            "ota create -v 0xFFF1 -p 0x8001 -vn 2 -vs 2.0 -da sha256 signed.bin made.ota",
            "ota show made.ota",
            "ota change_header -vn 3 -vs 3.0 made.ota changed.ota",
            $"factory-data create --release {New} --vendor-name Acme --product-name Lamp --sn L0001",
            "factory-data show factory-data/L0001/factory_data.hex",
            $"size show {New} --by symbol,file",
            $"size diff {Old} {New}",
            "size load --db sizes.db sizes.json",
            "size report --db sizes.db",
            "size query --db sizes.db --query-platforms",
            $"size record nrfconnect board app {New}/app.elf record.json",
            $"catalog add {Old}",
            "catalog withdraw 1.0.0 --reason old",
            "catalog list",
            $"catalog add {New}",
            "catalog export exported",
        ];
        foreach (var line in lines)
        {
            await RunAsync(line);
        }

        var doctor = Start("doctor");
        await doctor.ExitCodeAsync();
        Note("doctor", doctor);
    }

    private async Task TourDevicesAsync()
    {
        var (light, lightSwitch) = (Start($"sim {Old}"), Start("sim --type switch --discriminator 7"));
        var board = (await light.EventAsync("ready"))["boards"][0];
        var other = (await lightSwitch.EventAsync("ready"))["boards"][0];
        var provider = Start("serve --dashboard --dashboard-listen 127.0.0.1:0");
        var ready = await provider.EventAsync("ready");
        string[] lines =
        [
            $"flash --smp list --port {board["smp"]}",
            $"flash {Old} --via smp --port {other["smp"]} --smp upload",
            "device discover --timeout 2",
            $"update {New} --code {board["qrCode"]} --canary 1",
            "rollout status",
            $"device pair {other["qrCode"]}",
            $"device pair {ready["qrCode"]}",
            "device list",
            "device read 1 BasicInformation SoftwareVersion",
            "device write 1 BasicInformation NodeLabel Kitchen",
            "device invoke 1 OnOff Toggle",
            "device bind 2 1",
            "device share 1",
            "device timeline 1",
            "device unpair 3",
        ];
        foreach (var line in lines)
        {
            await RunAsync(line);
        }

        var watch = Start("device watch 1 OnOff OnOff");
        await watch.LineAsync("\"value\"");
        await provider.EventAsync("unpaired");
        await TourRoutesAsync(new((string)ready["dashboard"]));
        Note("device watch", watch);
        Note("sim", light);
        Note("serve", provider);
    }

    private async Task TourRoutesAsync(Uri page)
    {
        async Task<JsonNode> AskAsync(string method, string route, params object[] parts)
        {
            var url = new Uri(page, string.Format(route, parts)).ToString();
            var run = await _lan.RunAsync(
                "node",
                "--input-type=module",
                "-e",
                Fetch,
                method,
                url,
                page.Fragment["#token=".Length..]
            );
            var (answer, name) = (run.Documents.Single(), $"{method} {route}");
            var body = (string)answer["body"];
            var json = body.StartsWith('{') ? JsonNode.Parse(body) : null;
            _shapes.Add($"{name} answers {answer["status"]}");
            _shapes.AddRange(Shape($"{name}: ", json));
            _shapes.AddRange(
                body.Split('\n').Where(line => line.StartsWith("# TYPE")).Select(line => $"{name}: {line}")
            );
            return json;
        }

        var status = await AskAsync("GET", "/api/status");
        await AskAsync("GET", "/");
        await AskAsync("GET", "/metrics");
        await AskAsync("GET", "/api/devices/{0}/{1}", status["devices"][0]["fabric"], status["devices"][0]["node"]);
        await AskAsync("POST", "/api/images/{0}/withdraw", status["images"][0]["sha256"]);
        await AskAsync("POST", "/api/images/{0}/restore", status["images"][0]["sha256"]);
        await AskAsync("POST", "/api/rollout/pause");
        await AskAsync("POST", "/api/rollout/resume");
    }

    private LanProcess Start(string line) => _lan.Start([KilnProcess.Executable, .. line.Split(' '), "--json"]);

    private async Task RunAsync(string line)
    {
        var process = Start(line);
        Assert.That(await process.ExitCodeAsync(), Is.Zero, process.ToString);
        Note(
            string.Join(
                ' ',
                line.Split(' ')
                    .TakeWhile(word => word.All(letter => char.IsAsciiLetterLower(letter) || letter is '-' or '_'))
            ),
            process
        );
    }

    private void Note(string command, LanProcess process)
    {
        JsonNode[] documents = process.Lines.Contains("{") ? [process.Json] : [.. process.Documents];
        Assert.That(documents, Is.Not.Empty, process.ToString);
        _shapes.AddRange(documents.SelectMany(document => Shape($"{command}: {document["event"]}", document)));
    }
}
