using System.Text;
using Kiln.Core;

namespace Kiln.Cli.Shell;

/// <summary>Asks on the terminal, without showing the answer.</summary>
internal static class SecretPrompt
{
    public static string Ask(string prompt)
    {
        Console.Error.Write(TerminalText.Escape(prompt));
        var typed = new StringBuilder();
        while (Console.ReadKey(intercept: true) is { Key: not ConsoleKey.Enter } key)
        {
            if (key.Key == ConsoleKey.Backspace)
            {
                typed.Length = Math.Max(0, typed.Length - 1);
            }
            else if (!char.IsControl(key.KeyChar))
            {
                typed.Append(key.KeyChar);
            }
        }

        Console.Error.WriteLine();
        return typed.ToString();
    }
}
