namespace Kiln.StandIns;

internal sealed class JLinkGdbServer : Tool
{
    protected override Failure NotFound => new(255, "Connecting to J-Link failed. Connected correctly?");

    protected override void Run(string[] arguments)
    {
        var options = Parse(arguments, "-select -device -if -speed -port -localhostonly", "-singlerun -nogui");
        Require(One(options, "-select").StartsWith("usb=") && One(options, "-localhostonly") == "1", "-select");
        Connect(One(options, "-select")[4..]);
        Wait("Waiting for GDB connection...");
    }
}

/// <summary>Plays GDB. It answers each line of its input, and ends with it.</summary>
internal sealed class Gdb : Tool
{
    protected override Failure NotFound => new(1, "Connection refused.");

    protected override void Run(string[] arguments)
    {
        Require(File.Exists(One(Parse(arguments, "-ex", "-batch"), "")), "the program's file");
        Console.CancelKeyPress += (_, press) =>
        {
            press.Cancel = true;
            Console.WriteLine("Program received signal SIGINT");
        };
        do
        {
            Console.WriteLine(Desk.Waiting() is null ? throw NotFound : "Remote debugging");
        } while (Console.ReadLine() is not null);
    }
}

/// <summary>Plays the Matter SDK's console, with the options of its console.py.</summary>
internal sealed class ChipConsole : Tool
{
    protected override Failure NotFound => new(1, "could not open port");

    protected override void Run(string[] arguments) =>
        Console.WriteLine($"RPC console on {One(Parse(arguments, "--device --baudrate"), "--device")}");
}

/// <summary>Plays Python running Pigweed's get_trace.py, with that script's options.</summary>
internal sealed class GetTrace : Tool
{
    protected override Failure NotFound => new(1, "could not open port");

    protected override void Run(string[] arguments)
    {
        var options = Parse(arguments, "--device --baudrate --trace_output --trace_token_database");
        Require(
            options[""].Count() == 2 && options[""].Append(One(options, "--trace_token_database")).All(File.Exists),
            "a missing file"
        );
        File.WriteAllText(One(options, "--trace_output"), "[");
        Connect(
            Desk.Kits.FirstOrDefault(kit => kit.Ports.Contains(Path.GetFileName(One(options, "--device"))))?.Serial
                ?? throw NotFound
        );
        File.AppendAllText(One(options, "--trace_output"), "{}]");
    }
}
