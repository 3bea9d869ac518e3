using System.CommandLine;

namespace Kiln.Cli.Images;

internal static class ImageCommands
{
    public static Command[] All() => [];
}
