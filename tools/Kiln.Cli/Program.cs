using System.CommandLine;
using System.Text;
using Kiln.Cli;
using Kiln.Cli.Devices;
using Kiln.Cli.Shell;

if (OperatingSystem.IsWindows())
{
    Console.OutputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
}

try
{
    var root = CommandTree.For(args);
    if (args is [Completion.Request, .. var typed])
    {
        Completion.Candidates(root, typed).ToList().ForEach(Terminal.Line);
        return 0;
    }

    var parsed = root.Parse(
        args is [] ? ["--help"] : NetworkFlags.Rejoin(args),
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
