using System.CommandLine;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Matter.Networks;

namespace Kiln.Cli.Devices;

/// <summary>The options that give a network's credentials.</summary>
internal sealed class NetworkFlags(Command command)
{
    private const string Dataset = "--thread-dataset";
    private const string Ssid = "--wifi-ssid";

    private readonly Option<string?> _dataset = command.Text(
        Dataset,
        "DATASET",
        "The Thread network: its dataset in hexadecimal, a file with that, or a border router's URL."
    );
    private readonly Option<string?> _ssid = command.Text(
        Ssid,
        "NAME",
        $"The Wi-Fi network. Its password comes from {NetworkChoice.PasswordVariable}, or is asked for."
    );

    /// <summary>Whether a stray word on this command line may be a key or a password.</summary>
    public static bool AreIn(ParseResult parsed) => parsed.Tokens.Any(token => token.Value is Dataset or Ssid);

    /// <summary>Joins a dataset that the shell has split: pasted in groups, or as ot-ctl's output with its "Done".</summary>
    public static string[] Rejoin(string[] arguments)
    {
        // A pairing code has an odd number of digits, so it is never taken for a group.
        static bool IsPart(string word) =>
            word.Trim() == "Done" || (PastedHex.Parse(word) is not null && !Path.Exists(word));
        var start = Array.IndexOf(arguments, Dataset) + 1;
        if (start == 0)
        {
            return arguments;
        }

        var end =
            start
            + arguments.Skip(start).TakeWhile((word, index) => IsPart(word) || (index == 0 && word == "hex:")).Count();
        return end == start
            ? arguments
            : [.. arguments[..start], string.Join(' ', arguments[start..end]), .. arguments[end..]];
    }

    public NetworkChoice Choice(ParseResult parsed, string? storedName = null) =>
        new()
        {
            ThreadDataset = parsed.GetValue(_dataset),
            WiFiSsid = parsed.GetValue(_ssid),
            StoredName = storedName,
            AskPassword = Console.IsInputRedirected ? null : SecretPrompt.Ask,
        };
}
