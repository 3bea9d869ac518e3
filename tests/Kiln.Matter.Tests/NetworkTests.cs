using System.Net;
using System.Net.Sockets;
using System.Text;
using Kiln.Matter.Networks;

namespace Kiln.Matter.Tests;

public class NetworkTests
{
    private const string Hex = Datasets.Workshop;

    private static IEnumerable<string> Pasted =>
        [
            Hex,
            $"hex:{Hex}",
            $" 0X{Hex.ToUpperInvariant()}\n",
            $"\"{Hex}\"",
            $"{Hex}\r\nDone\r\n",
            $"> dataset active -x\r\n{Hex[..80]}\r\n{Hex[80..]}\r\nDone\r\n> ",
            $"pi@otbr:~ $ sudo ot-ctl dataset active -x\n{Hex}\nDone\npi@otbr:~ $",
            string.Join(' ', Hex.Chunk(8).Select(group => new string(group))),
            string.Join(':', Hex.Chunk(2).Select(group => new string(group))),
            string.Join(", ", Hex.Chunk(2).Select(group => "0x" + new string(group))),
        ];

    private static IEnumerable<(string, string)> Refused =>
        [
            (Hex[..^1], "odd number"),
            (Hex[..^2], "cut short"),
            (Hex + "g", "neither hexadecimal"),
            ($"hex:{Hex}g", "not hexadecimal"),
            (Hex.Replace($"0510{Datasets.Key}", ""), "has no network key"),
            (Hex.Replace("000300000f", ""), "has no channel"),
            (Hex + "01021234", "twice"),
            (Hex + Hex + Hex, "a device takes 254"),
            (Datasets.Key, "not a dataset"),
            ($"Channel: 15\nNetwork Key: {Datasets.Key}\nDone", "form for reading"),
            ("missing.txt", "nor a file that exists"),
            ("otbr.local:8081", "put http:// before"),
            ("192.0.2.1", "put http:// before"),
            (Hex.Replace("000300000f", "000300001b"), "channel 27"),
            (Hex.Replace("0708fd00112233445566", "0707fd001122334455"), "mesh-local prefix of 7 bytes"),
            (Hex.Replace("0410445f", "040f5f"), "PSKc of 15 bytes"),
            (Hex.Replace("0308576f", "0311414141414141414141576f"), "network name of 17 bytes"),
            ("", "neither"),
        ];

    [TestCaseSource(nameof(Pasted))]
    public async Task A_dataset_is_taken_as_people_paste_it_and_from_a_file(string text)
    {
        using var folder = new TempFolder();
        File.WriteAllText(folder["dataset.txt"], text, Encoding.Unicode);

        foreach (var typed in new[] { text, folder["dataset.txt"] })
        {
            var dataset = await DatasetSource.ReadAsync(typed, default);

            Assert.That(Convert.ToHexStringLower(dataset.Bytes), Is.EqualTo(Hex));
            Assert.That(
                ($"{dataset}", dataset.Channel, dataset.PanId),
                Is.EqualTo(("Thread network 'Workshop'", 15, 0x1234))
            );
        }
    }

    [TestCaseSource(nameof(Refused))]
    public async Task A_bad_dataset_is_refused_without_being_quoted((string Typed, string Reason) bad) =>
        Assert.That(
            (await Assert.ThrowsAsync<InputException>(() => DatasetSource.ReadAsync(bad.Typed, default))).Message,
            Does.Contain(bad.Reason).And.Contain("ot-ctl").And.Not.Contain(Datasets.Key[..8])
        );

    [Test]
    public void A_damaged_dataset_is_refused_cleanly()
    {
        Damage.YieldsOnly<InputException>(Convert.FromHexString(Hex), bytes => _ = $"{new ThreadDataset(bytes)}");
        Damage.YieldsOnly<InputException>(Encoding.ASCII.GetBytes($"> dataset active -x\n{Hex}\nDone"), bytes =>
            ThreadDataset.Parse(Encoding.Latin1.GetString(bytes))
        );
    }

    [TestCase("http://otbr.local", "http://otbr.local:8081/node/dataset/active")]
    [TestCase("http://otbr.local:80", "http://otbr.local/node/dataset/active")]
    [TestCase("http://me:secret@[fd00::1]:9/", "http://[fd00::1]:9/node/dataset/active")]
    [TestCase("https://hub/otbr/", "https://hub/otbr/node/dataset/active")]
    [TestCase("http://hub:8081/node/dataset/active", "http://hub:8081/node/dataset/active")]
    public void A_border_routers_address_is_completed(string typed, string url) =>
        Assert.That($"{DatasetSource.UrlOf(typed)}", Is.EqualTo(url));

    [TestCase("200 OK", Hex, "Thread network 'Workshop'")]
    [TestCase("200 OK", "<html>", "is not hexadecimal")]
    [TestCase("204 No Content", "", "has no Thread network yet")]
    [TestCase("302 Found\r\nLocation: /elsewhere", "", "status 302")]
    public async Task A_border_router_is_asked_for_its_active_dataset(string status, string body, string expected)
    {
        using var router = new TcpListener(IPAddress.Loopback, 0);
        router.Start();
        var reading = DatasetSource.ReadAsync($"http://{router.LocalEndpoint}", default);
        using var client = await router.AcceptTcpClientAsync();
        using var reader = new StreamReader(client.GetStream());
        List<string> request = [];
        while (await reader.ReadLineAsync() is { Length: > 0 } line)
        {
            request.Add(line);
        }

        await client
            .GetStream()
            .WriteAsync(Encoding.ASCII.GetBytes($"HTTP/1.1 {status}\r\nContent-Length: {body.Length}\r\n\r\n{body}"));

        var outcome = await reading.ContinueWith(read =>
            read.Exception?.InnerException is KilnException error ? error.Message : $"{read.Result}"
        );
        Assert.That(outcome, Does.Contain(expected));
        Assert.That(request, Does.Contain("GET /node/dataset/active HTTP/1.1").And.Contain("Accept: text/plain"));
    }

    [TestCase("", "12345678", "1 to 32 bytes")]
    [TestCase("ääääääääääääääääa", "12345678", "not 33")]
    [TestCase("hex:4g", "12345678", "not hexadecimal")]
    [TestCase("Home", "1234567", "8 to 63")]
    public void A_wifi_network_that_cannot_exist_is_refused(string ssid, string password, string reason) =>
        Assert.That(
            Assert.Throws<InputException>(() => _ = new WiFiNetwork(ssid, password)).Message,
            Does.Contain(reason).And.Not.Contain(password)
        );

    [Test]
    public void Stored_networks_come_back_whole_and_are_replaced_only_on_request()
    {
        using var folder = new TempFolder();
        var store = new NetworkStore(new(folder.Path));
        store.Add("a", ThreadDataset.Parse(Hex), replace: false);
        store.Add("b", new WiFiNetwork("hex:ff00", ""), replace: false);
        store.Add("a", ThreadDataset.Parse(Hex), replace: false);

        Assert.That(
            () => store.Add("a", ThreadDataset.Parse(Datasets.Other), false),
            Throws.Exception.Message.Contains("--replace")
        );
        Assert.That(store.All.Select(stored => stored.Open().Name), Is.EqualTo(new[] { "hex:ff00", "Workshop" }));
        store.Add("a", ThreadDataset.Parse(Datasets.Other), replace: true);
        store.Remove("b");
        Assert.That(store.All.Single().ThreadDataset, Is.EqualTo(Convert.FromHexString(Datasets.Other)));
    }

    [Test]
    public void A_damaged_store_is_refused_without_quoting_its_keys()
    {
        using var folder = new TempFolder();
        var store = new NetworkStore(new(folder.Path));
        var secret = Convert.ToBase64String(
            store.Add("home", new WiFiNetwork("Home", "correct horse"), false).Password
        );
        var path = folder["networks/networks.json"];

        Damage.YieldsOnly<InputException>(File.ReadAllBytes(path), bytes =>
        {
            File.WriteAllBytes(path, bytes);
            try
            {
                _ = store.All;
            }
            catch (InputException error)
            {
                Assert.That($"{error}", Does.Not.Contain(secret[..8]));
                throw;
            }
        });
    }
}
