using System.CommandLine;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Matter.Commissioning;
using Kiln.Matter.Controller;

namespace Kiln.Cli.Devices;

/// <summary>What every command that speaks to devices has in common.</summary>
internal static class ControllerFlags
{
    /// <summary>Gives the command <c>--interface</c>, and an action that runs with the controller open.</summary>
    public static Command WithController(
        this Command command,
        Func<ParseResult, MatterController, CancellationToken, Task> action
    )
    {
        var networkInterface = command.Text("--interface", "NAME", "Use only this network interface.");
        command.SetAction(
            async (parsed, cancellation) =>
            {
                await using var controller = await MatterController.OpenAsync(
                    parsed.State(),
                    parsed.GetValue(networkInterface),
                    parsed.Logger()
                );
                await action(parsed, controller, cancellation);
            }
        );
        return command;
    }

    public static Argument<string> Node(this Command command) =>
        command.Positional<string>("NODE", "A node id from 'kiln device list'.");

    public static ulong NodeId(string typed) =>
        Numbers.TryParse(typed, out var id)
            ? id
            : throw new InputException($"'{typed}' is not a node id. 'kiln device list' shows them.");

    public static RemoteDevice Device(this MatterController controller, string? typed) =>
        controller.Device(NodeId(typed!));
}

internal sealed class PairingFlags(Command command)
{
    private readonly Option<string?> _trustStore = command.Text(
        "--paa-trust-store",
        "DIR",
        "The certificates of the attestation authorities to trust.",
        "--paa-trust-store-path"
    );
    private readonly Option<bool> _unverified = command.Switch(
        "--allow-unverified",
        "Pair a device whose attestation fails."
    );

    public async Task<Pairing> PairAsync(
        ParseResult parsed,
        MatterController controller,
        string code,
        CancellationToken cancellation
    )
    {
        var policy = new AttestationPolicy
        {
            TrustStore = parsed.GetValue(_trustStore),
            AcceptUnverified = parsed.GetValue(_unverified),
        };
        var pairing = await controller.PairAsync(SetupCode.Parse(code), policy, cancellation);
        if (pairing.Trust == Trust.Development)
        {
            Terminal.Note(
                "notice: The device has test credentials, which anybody can make. They do not prove what it is."
            );
        }

        return pairing;
    }
}
