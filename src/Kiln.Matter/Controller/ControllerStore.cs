using System.Security.Cryptography;
using Kiln.Core;
using Kiln.Matter.Security;
using Kiln.Matter.Storage;

namespace Kiln.Matter.Controller;

/// <summary>A device on Kiln's fabric, as it described itself when it was paired.</summary>
public sealed record PairedDevice(
    ulong NodeId,
    ushort VendorId,
    ushort ProductId,
    string VendorName,
    string ProductName,
    DateTimeOffset PairedAt
)
{
    internal static ulong ParseId(string typed) =>
        Numbers.TryParse(typed, out var id)
            ? id
            : throw new InputException($"'{typed}' is not a node id. 'kiln device list' shows them.");
}

/// <summary>Kiln's own fabric. The property names are the stored format.</summary>
/// <param name="GroupKey">The epoch key of all of Kiln's groups.</param>
internal sealed record ControllerState(
    int Format,
    CertificateAuthority Authority,
    byte[] ProtectionKey,
    byte[] GroupKey,
    FabricCredentials Own,
    ulong LastNodeId,
    IReadOnlyList<PairedDevice> Devices
)
{
    public const int CurrentFormat = 1;

    /// <summary>Far above the ids that devices get, which count from 1.</summary>
    public const ulong OwnNodeId = 0x4B49_4C4E_0000_0001;

    public static ControllerState New()
    {
        var authority = CertificateAuthority.Create(NodeIds.RandomOperational());
        return new(
            CurrentFormat,
            authority,
            RandomNumberGenerator.GetBytes(16),
            RandomNumberGenerator.GetBytes(16),
            authority.Enrol(OwnNodeId),
            0,
            []
        );
    }
}

/// <summary><c>fabric.json</c>, made at first use. Several Kiln processes may use it at once.</summary>
internal sealed class ControllerStore(string folder)
{
    private readonly string _path = Path.Join(folder, "fabric.json");

    public IReadOnlyList<PairedDevice> Devices => File.Exists(_path) ? Read().Devices : [];

    public ControllerState Read() =>
        File.Exists(_path)
            ? StateFiles.Load(_path, ControllerState.CurrentFormat, StateJson.Default.ControllerState)
            : Change(state => state);

    public ControllerState Change(Func<ControllerState, ControllerState> change)
    {
        using var turn = FileLock.Acquire(Path.Join(folder, "fabric.lock"));
        var state = change(File.Exists(_path) ? Read() : ControllerState.New());
        StateFiles.Save(_path, state, StateJson.Default.ControllerState);
        return state;
    }
}
