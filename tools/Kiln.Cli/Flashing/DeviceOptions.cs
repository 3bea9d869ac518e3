using System.CommandLine;
using Kiln.Boards;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Flashing;

namespace Kiln.Cli.Flashing;

/// <summary>The options that choose a board on the desk.</summary>
internal sealed class DeviceOptions(string port = "The serial port, such as /dev/ttyACM0 or COM3.")
{
    public Option<string?> Board { get; } = Text("--board", "BOARD", "The board. A release knows its own.", "-b");

    public Option<string?> Port { get; } = Text("--port", "PORT", $"{port} Default: the only one that matches.");

    public Option<string?> Probe { get; } =
        Text("--probe", "SERIAL", "The serial number of a J-Link or other device, as 'kiln probes' lists it.");

    public Option<int?> Baud { get; } =
        CommonOptions.Number<int>("--baud", "The serial port's rate. Default: 115200.", 50, 12_000_000);

    public IEnumerable<Option> All => [Board, Port, Probe, Baud];

    /// <summary>Null without a terminal, where a question would hang a script.</summary>
    public static DeviceChooser? Chooser => Console.IsInputRedirected || Console.IsErrorRedirected ? null : AskAsync;

    public static Option<string?> Text(string name, string value, string description, params string[] aliases) =>
        new(name, aliases) { Description = description, HelpName = value };

    public static Option<bool> Flag(string name, string description) => new(name) { Description = description };

    public PortRequest ToPort(ParseResult parsed)
    {
        var request = new PortRequest
        {
            Port = parsed.GetValue(Port),
            Probe = parsed.GetValue(Probe),
            Board = parsed.GetValue(Board) is { } name ? BoardCatalog.Load(parsed.State()).Get(name) : null,
            Choose = Chooser,
        };
        return parsed.GetValue(Baud) is { } rate ? request with { BaudRate = rate } : request;
    }

    private static async Task<int> AskAsync(IReadOnlyList<string> devices, CancellationToken cancellation)
    {
        foreach (var (index, device) in devices.Index())
        {
            Terminal.Note($"{index + 1}. {device}");
        }

        while (true)
        {
            Console.Error.Write($"Which one (1-{devices.Count})? ");
            var answer = await Task.Run(Console.ReadLine, cancellation).WaitAsync(cancellation)
                ?? throw new OperationCanceledException();
            if (Numbers.TryParse(answer, out var number) && number >= 1 && number <= (ulong)devices.Count)
            {
                return (int)number - 1;
            }
        }
    }
}
