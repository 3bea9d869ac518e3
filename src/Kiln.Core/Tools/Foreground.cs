using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Kiln.Core;

/// <summary>Runs a program that the user talks to, such as GDB, on Kiln's own terminal.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class Foreground
{
    /// <summary>Returns its exit code. Meanwhile Ctrl-C is the program's, and a signal to end Kiln ends the program first.</summary>
    public static async Task<int> RunAsync(ToolRunner tools, ToolCommand command)
    {
        var program = tools.Find(command.Program)
            ?? throw new ToolNotFoundException(command.Program, command.InstallHint);
        using var process = new Process
        {
            StartInfo = new(program, command.Arguments) { WorkingDirectory = command.WorkingFolder },
        };
        foreach (var (name, value) in command.Environment)
        {
            process.StartInfo.Environment[name] = value;
        }

        void End(PosixSignalContext signal)
        {
            signal.Cancel = true;
            process.Kill(entireProcessTree: true);
        }

        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, signal => signal.Cancel = true);
        try
        {
            process.Start();
        }
        catch (Win32Exception error)
        {
            throw new KilnException($"Cannot start {program}: {error.Message}", error);
        }

        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, End);
        using var hangUp = PosixSignalRegistration.Create(PosixSignal.SIGHUP, End);
        await process.WaitForExitAsync();
        return process.ExitCode;
    }
}
