using System.CommandLine;
using System.Net;
using Kiln.Cli.Shell;
using Kiln.Core;

namespace Kiln.Cli.Dashboard;

internal sealed class DashboardFlags(Command command)
{
    private const int DefaultPort = 5548;
    private const int MinTokenLength = 16;

    private readonly Option<bool> _enabled = command.Switch(
        "--dashboard",
        $"Show a live page, with a JSON API and metrics, on http://127.0.0.1:{DefaultPort}."
    );
    private readonly Option<string?> _listen = command.Text(
        "--dashboard-listen",
        "[IP:]PORT",
        "Show it there instead. Away from loopback, KILN_DASHBOARD_TOKEN must be set."
    );

    /// <summary>Null unless a dashboard was asked for.</summary>
    public async Task<DashboardServer?> StartAsync(
        ParseResult parsed,
        StatusSource status,
        CancellationToken cancellation
    )
    {
        var typed = parsed.GetValue(_listen) ?? (parsed.GetValue(_enabled) ? $"{DefaultPort}" : null);
        if (typed is null)
        {
            return null;
        }

        var address =
            ushort.TryParse(typed, out var port) ? new IPEndPoint(IPAddress.Loopback, port)
            : IPEndPoint.TryParse(typed, out var given) ? given
            : throw new InputException(
                $"--dashboard-listen takes a port or an address such as 0.0.0.0:{DefaultPort}, not '{typed}'."
            );
        // From the environment, since any user of the machine can read a command line.
        var token = Environment.GetEnvironmentVariable("KILN_DASHBOARD_TOKEN") is { Length: > 0 } set ? set : null;
        return token?.Length >= MinTokenLength || (token is null && IPAddress.IsLoopback(address.Address))
            ? await DashboardServer.StartAsync(address, token, status, cancellation)
            : throw new InputException(
                $"Set KILN_DASHBOARD_TOKEN to a secret of at least {MinTokenLength} characters. A dashboard that others can reach needs one."
            );
    }
}
