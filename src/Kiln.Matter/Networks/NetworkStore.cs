using Kiln.Core;
using Kiln.Matter.Storage;

namespace Kiln.Matter.Networks;

/// <summary>A network under the name that its user gave it. The property names are the stored format.</summary>
internal sealed record StoredNetwork(
    string Name,
    byte[]? ThreadDataset = null,
    byte[]? Ssid = null,
    byte[]? Password = null
)
{
    public static StoredNetwork Of(string name, NetworkCredentials network) =>
        network is WiFiNetwork wiFi
            ? new(name, null, wiFi.Id, wiFi.Password)
            : new(name, ((ThreadDataset)network).Bytes);

    public NetworkCredentials Open() =>
        ThreadDataset is { } dataset ? new ThreadDataset(dataset) : new WiFiNetwork(Ssid ?? [], Password ?? []);

    public bool HasSameSecret(StoredNetwork other) =>
        ThreadDataset.AsSpan().SequenceEqual(other.ThreadDataset)
        && Ssid.AsSpan().SequenceEqual(other.Ssid)
        && Password.AsSpan().SequenceEqual(other.Password);
}

internal sealed record StoredNetworks(int Format, IReadOnlyList<StoredNetwork> Networks)
{
    public const int CurrentFormat = 1;
}

/// <summary><c>networks/networks.json</c> in the state folder, which only its owner can read.</summary>
internal sealed class NetworkStore(StateFolder state)
{
    private const string Folder = "networks";
    private const string Remedy = "Restore it, or move it away and add the networks again.";

    private readonly string _path = Path.Join(state.Path, Folder, "networks.json");

    public IReadOnlyList<StoredNetwork> All
    {
        get
        {
            var stored = File.Exists(_path)
                ? StateFiles
                    .Load(_path, StoredNetworks.CurrentFormat, StateJson.Default.StoredNetworks, Remedy)
                    .Networks
                : [];
            return stored.All(IsWhole)
                ? stored
                : throw new InputException($"{_path} is damaged: a network in it is not valid. {Remedy}");
        }
    }

    public StoredNetwork Get(string name)
    {
        var all = All;
        return all.FirstOrDefault(network => network.Name == name)
            ?? throw new InputException(
                $"No network is stored as '{name}'.{Spelling.Suggestion(name, all.Select(network => network.Name))} 'kiln network list' shows those that are."
            );
    }

    /// <param name="replace">Whether another network of that name may be lost.</param>
    public StoredNetwork Add(string name, NetworkCredentials network, bool replace)
    {
        if (string.IsNullOrWhiteSpace(name))
        {
            throw new InputException("A stored network needs a name.");
        }

        var added = StoredNetwork.Of(name, network);
        Change(all =>
        {
            if (!replace && all.Any(old => old.Name == name && !old.HasSameSecret(added)))
            {
                throw new InputException(
                    $"Other credentials are stored as '{name}'. Choose another --name, or pass --replace."
                );
            }

            return all.Where(old => old.Name != name).Append(added);
        });
        return added;
    }

    public void Remove(string name)
    {
        var removed = Get(name);
        Change(all => all.Where(network => network.Name != removed.Name));
    }

    private static bool IsWhole(StoredNetwork? network)
    {
        try
        {
            return network?.Open() is not null;
        }
        catch (InputException)
        {
            return false;
        }
    }

    private void Change(Func<IReadOnlyList<StoredNetwork>, IEnumerable<StoredNetwork>> change)
    {
        using var turn = FileLock.Acquire(Path.Join(state.Subfolder(Folder), "networks.lock"));
        StateFiles.Save(_path, new(StoredNetworks.CurrentFormat, [.. change(All)]), StateJson.Default.StoredNetworks);
    }
}
