using System.CommandLine;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Images;

namespace Kiln.Cli.Images;

/// <summary>Loads keys, with a password from KILN_KEY_PASSWORD, the terminal or a line of piped input.</summary>
internal static class KeyFiles
{
    public static Option<string?> Key(this Command command, string description) =>
        command.Text("--key", "PEM", description, "-k");

    public static Option<string?> DecryptionKey(this Command command) =>
        command.Text("--decrypt", "PEM", "The device's private encryption key, to check an encrypted image.");

    public static PublicImageKey? PublicKey(this ParseResult parsed, Option<string?> option) =>
        parsed.GetValue(option) is { } path ? PublicImageKey.Load(path, () => Password(path)) : null;

    public static PrivateImageKey? PrivateKey(this ParseResult parsed, Option<string?> option) =>
        parsed.GetValue(option) is { } path ? PrivateImageKey.Load(path, () => Password(path)) : null;

    public static string? Password(string path) => Ask($"Password for {path}: ");

    public static string NewPassword(string path)
    {
        var password = Ask($"New password for {path}: ");
        if (string.IsNullOrEmpty(password))
        {
            throw new InputException(
                "The password is empty. Type one, set KILN_KEY_PASSWORD, or leave out --password."
            );
        }

        return Console.IsInputRedirected || password == Ask("The same again: ")
            ? password
            : throw new InputException("The two passwords differ, so no key was made.");
    }

    private static string? Ask(string prompt)
    {
        if (Environment.GetEnvironmentVariable("KILN_KEY_PASSWORD") is { Length: > 0 } given)
        {
            return given;
        }

        return Console.IsInputRedirected ? Console.In.ReadLine() : SecretPrompt.Ask(prompt);
    }
}
