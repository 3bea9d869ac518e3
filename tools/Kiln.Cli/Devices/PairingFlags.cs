using System.CommandLine;
using Kiln.Cli.Shell;
using Kiln.Matter.Controller;

namespace Kiln.Cli.Devices;

/// <summary>The options of the commands that pair a device.</summary>
internal sealed class PairingFlags
{
    private readonly NetworkFlags _networks;
    private readonly AdapterOption _adapter = new();
    private readonly Option<string?> _stored,
        _country,
        _trustStore;
    private readonly Option<bool> _acceptTerms,
        _unverified;

    public PairingFlags(Command command)
    {
        _networks = new(command);
        _stored = command.Text(
            "--network",
            "NAME",
            "One from 'kiln network list'. Default: the one of the device's kind."
        );
        command.Add(_adapter);
        _country = command.Text(
            "--country",
            "CODE",
            "Where the device's radio works, such as DE. Default: it keeps its own.",
            "--country-code"
        );
        _acceptTerms = command.Switch(
            "--accept-terms",
            "Accept the terms and conditions of the device's maker, if it demands that."
        );
        _trustStore = command.Text(
            "--paa-trust-store",
            "DIR",
            "The certificates of the attestation authorities to trust.",
            "--paa-trust-store-path"
        );
        _unverified = command.Switch("--allow-unverified", "Pair a device whose attestation fails.");
    }

    public static void NoteTrust(Pairing pairing)
    {
        if (pairing.Notice is { } notice)
        {
            Terminal.Note($"notice: {notice}");
        }
    }

    public async Task<CommissioningOptions> ReadAsync(ParseResult parsed, CancellationToken cancellation) =>
        new()
        {
            Attestation = new()
            {
                TrustStore = parsed.GetValue(_trustStore),
                AcceptUnverified = parsed.GetValue(_unverified),
            },
            Country = parsed.GetValue(_country),
            AcceptTerms = parsed.GetValue(_acceptTerms),
            Adapter = parsed.GetValue(_adapter),
            Networks = await _networks
                .Choice(parsed, parsed.GetValue(_stored))
                .ResolveAsync(parsed.State(), cancellation),
        };
}
