using System.CommandLine;
using System.Net.NetworkInformation;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Matter;
using Kiln.Matter.Commissioning;

namespace Kiln.Cli.Serving;

/// <summary>How the provider appears on the network. The second names are those of the Matter SDK's Linux programs.</summary>
internal sealed class NodeFlags
{
    private readonly Option<ushort?> _port = CommonOptions.Number<ushort>(
        "--port",
        $"The UDP port; 0 takes a free one. Default: {NodeOptions.DefaultPort}.",
        aliases: "--secured-device-port"
    );
    private readonly Option<uint?> _passcode = CommonOptions.Number<uint>(
        "--passcode",
        "The passcode to pair with. Default: a random one.",
        1,
        PairingCode.MaxPasscode
    );
    private readonly Option<ushort?> _discriminator = CommonOptions.Number<ushort>(
        "--discriminator",
        "The number by which a commissioner finds it. Default: a random one.",
        max: PairingCode.MaxDiscriminator
    );
    private readonly Option<ushort?> _vendor = CommonOptions.Number<ushort>(
        "--vendor-id",
        "The provider's own. Default: 0xFFF1.",
        min: 1
    );
    private readonly Option<ushort?> _product = CommonOptions.Number<ushort>(
        "--product-id",
        "The provider's own. Default: 0x8000.",
        min: 1
    );
    private readonly Option<string?> _interface,
        _interfaceId,
        _store;
    private readonly Option<bool> _pair,
        _noAutoAcl;

    public NodeFlags(Command command)
    {
        Array.ForEach<Option>([_port, _passcode, _discriminator, _vendor, _product], command.Add);
        _interface = command.Text("--interface", "NAME", "Serve only this network interface.");
        _interfaceId = command.Text("--interface-id", "N", "The same by its index; -1 for all.");
        _store = command.Text("--KVS", "PATH", "Keep the state in the folder PATH.kiln, in place of --state.");
        _pair = command.Switch("--pair", "Accept another administrator even if already paired.");
        _noAutoAcl = command.Switch(
            "--no-auto-acl",
            "Do not let a new fabric's devices ask for updates until its administrator allows it."
        );
    }

    public StateFolder State(ParseResult parsed) =>
        parsed.GetValue(_store) is { } path ? StateFolder.Resolve(path + ".kiln") : parsed.State();

    public NodeOptions Read(ParseResult parsed) =>
        new()
        {
            Port = parsed.GetValue(_port) ?? NodeOptions.DefaultPort,
            Passcode = parsed.GetValue(_passcode),
            Discriminator = parsed.GetValue(_discriminator),
            VendorId = parsed.GetValue(_vendor),
            ProductId = parsed.GetValue(_product),
            Interface = parsed.GetValue(_interface) ?? NameOf(parsed.GetValue(_interfaceId)),
            PairAgain = parsed.GetValue(_pair),
            OpenToFabric = !parsed.GetValue(_noAutoAcl),
        };

    private static string? NameOf(string? index) =>
        index is null or "-1"
            ? null
            : NetworkInterface
                .GetAllNetworkInterfaces()
                .FirstOrDefault(found =>
                    found.Supports(NetworkInterfaceComponent.IPv6)
                    && $"{found.GetIPProperties().GetIPv6Properties().Index}" == index
                )
                ?.Name
                ?? throw new InputException($"No network interface has the index {index}.");
}
