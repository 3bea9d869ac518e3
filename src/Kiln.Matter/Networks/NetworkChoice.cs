using Kiln.Core;

namespace Kiln.Matter.Networks;

/// <summary>The networks for a new device, as a user names them.</summary>
internal sealed class NetworkChoice
{
    public const string PasswordVariable = "KILN_WIFI_PASSWORD";

    /// <summary>As <see cref="DatasetSource"/> takes it.</summary>
    public string? ThreadDataset { get; init; }

    public string? WiFiSsid { get; init; }

    public string? StoredName { get; init; }

    /// <summary>Asks with the given prompt. Null where nobody is there to ask.</summary>
    public Func<string, string>? AskPassword { get; init; }

    /// <summary>Those that are named, or else all that are stored.</summary>
    public async Task<IReadOnlyList<NetworkCredentials>> ResolveAsync(StateFolder state, CancellationToken cancellation)
    {
        var store = new NetworkStore(state);
        List<NetworkCredentials> named = StoredName is null ? [] : [store.Get(StoredName).Open()];
        if (ThreadDataset is not null)
        {
            named.Add(await DatasetSource.ReadAsync(ThreadDataset, cancellation));
        }

        if (WiFiSsid is not null)
        {
            // So that nobody types a password for a name that is refused.
            WiFiNetwork.ParseSsid(WiFiSsid);
            named.Add(new WiFiNetwork(WiFiSsid, Password()));
        }

        return named is [] ? [.. store.All.Select(network => network.Open())] : named;
    }

    private string Password() =>
        Environment.GetEnvironmentVariable(PasswordVariable)?.TrimEnd('\r', '\n')
        ?? AskPassword?.Invoke($"Password of the Wi-Fi network '{WiFiSsid}': ")
        ?? throw new InputException(
            $"Set {PasswordVariable} to the password of '{WiFiSsid}', or to nothing for an open network. There is no terminal to ask on."
        );
}
