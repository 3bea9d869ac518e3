using System.Collections.Immutable;
using Tmds.DBus.Protocol;

namespace Kiln.Bluetooth;

/// <summary>One interface of one of BlueZ's objects, with its properties at one moment.</summary>
internal sealed record BlueZObject(string Path, string Interface, ImmutableDictionary<string, VariantValue> Properties)
{
    public const string Adapter = "org.bluez.Adapter1";
    public const string Device = "org.bluez.Device1";
    public const string Service = "org.bluez.GattService1";
    public const string Characteristic = "org.bluez.GattCharacteristic1";

    private const int UnmeasuredRssi = 127;

    public string Parent => Path[..Path.LastIndexOf('/')];

    public string Name => Path[(Path.LastIndexOf('/') + 1)..];

    public string Address => Text("Address") ?? "";

    public Guid Uuid => Guid.TryParse(Text("UUID"), out var uuid) ? uuid : Guid.Empty;

    /// <summary>BlueZ remembers devices long after it heard them, but their RSSI only while a scan lasts.</summary>
    public bool IsHeard => Properties.ContainsKey("RSSI");

    public bool Is(string flag) => Find(flag, VariantValueType.Bool)?.GetBool() == true;

    public string? Text(string name) => Find(name, VariantValueType.String)?.GetString();

    public VariantValue? Find(string name, VariantValueType type) =>
        Properties.TryGetValue(name, out var value) && value.Type == type ? value : default(VariantValue?);

    public Advertisement ToAdvertisement()
    {
        var data = new Dictionary<Guid, byte[]>();
        foreach (
            var (service, value) in Find("ServiceData", VariantValueType.Dictionary)
                ?.GetDictionary<string, VariantValue>()
                ?? []
        )
        {
            data[Guid.Parse(service)] = value.GetArray<byte>();
        }

        int? rssi = Find("RSSI", VariantValueType.Int16)?.GetInt16();
        return new(Address)
        {
            Name = Text("Name"),
            Rssi = rssi == UnmeasuredRssi ? null : rssi,
            Services = [.. (Find("UUIDs", VariantValueType.Array)?.GetArray<string>() ?? []).Select(Guid.Parse)],
            ServiceData = data,
        };
    }
}
