using System.CommandLine;
using System.Text;
using Kiln.Cli.Building;
using Kiln.Cli.Flashing;
using Kiln.Cli.Images;
using Kiln.Cli.Serving;
using Kiln.Cli.Shell;
using Kiln.Core;

if (OperatingSystem.IsWindows())
{
    Console.OutputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
}

var root = new RootCommand("Takes Matter firmware from source to a running device.")
{
    CommonOptions.Json,
    CommonOptions.State,
    CommonOptions.Verbose,
};
foreach (
    var command in (Command[])
        [.. BuildingCommands.All(), .. FlashingCommands.All(), .. ServingCommands.All(), .. ImageCommands.All()]
)
{
    root.Add(command);
}

try
{
    var parsed = root.Parse(
        args is [] ? ["--help"] : args,
        new ParserConfiguration { ResponseFileTokenReplacer = ArgumentFiles.Read }
    );
    UsageErrors.ThrowIfAny(parsed);
    return await parsed.InvokeAsync(
        new InvocationConfiguration
        {
            EnableDefaultExceptionHandler = false,
            ProcessTerminationTimeout = TimeSpan.FromSeconds(10),
        }
    );
}
catch (Exception error)
{
    return Terminal.Fail(error);
}
