namespace Kiln.StandIns;

/// <summary>
/// Plays OpenOCD 0.12, by its manual and the messages of its nrf52.cfg. It knows no Tcl beyond these lines.
/// </summary>
internal sealed class OpenOcd : Tool
{
    private readonly Dictionary<string, string> _ports = new()
    {
        ["gdb_port"] = "3333",
        ["tcl_port"] = "6666",
        ["telnet_port"] = "4444",
    };
    private string _serial;
    private bool _halted;

    protected override Failure NotFound => new(1, "Error: No J-Link device found");

    protected override void Run(string[] arguments)
    {
        var commands = Parse(arguments, "-c")["-c"].ToList();
        Require(
            commands[0] == "source [find interface/jlink.cfg]"
                && commands.Exists(command => command.Contains("nrf52.cfg")),
            "no adapter or target"
        );
        foreach (var command in commands.Skip(1).TakeWhile(command => command != "shutdown"))
        {
            Execute(command.Split(' '));
        }

        if (commands[^1] != "shutdown")
        {
            Connect(_serial);
            Wait($"Info : Listening on port {_ports["gdb_port"]} for gdb connections");
        }
    }

    private void Execute(string[] words)
    {
        switch (words)
        {
            case ["adapter", "serial", var serial] when Kit is null:
                _serial = serial;
                break;
            case [var server, var port] when Kit is null && _ports.ContainsKey(server):
                _ports[server] = port;
                break;
            case ["transport", "select", "swd"]
            or ["adapter", "speed", _]
            or ["if", ..]
            or ["bindto", "127.0.0.1"] when Kit is null:
                break;
            case ["init"]:
                // Two of them could not run side by side otherwise.
                Require(_ports.Values.All(port => port == "disabled"), "a server port");
                Connect(_serial);
                Console.Error.WriteLine(
                    IsLocked() ? "nRF52 device has AP lock engaged (see UICR APPROTECT register)." : ""
                );
                break;
            case ["nrf52_recover"] when Kit is not null:
                Recover();
                Console.Error.WriteLine("nrf52.cpu device has been successfully erased and unlocked.");
                break;
            case not null when Kit is null || IsLocked():
                throw new Failure(1, "Error: Target not examined yet");
            case ["reset", "init"]:
                _halted = true;
                break;
            case ["reset", "run"]:
                Begin("reset");
                break;
            case ["dump_image", var file, var address, var size]:
                File.WriteAllBytes(file, Read(Number(address), Number(size)));
                break;
            case ["nrf5", "mass_erase"] when _halted:
                EraseAll();
                break;
            case ["flash", "write_image", "erase", var file, var address, "bin"] when _halted:
                var image = LoadBin(file, Number(address));
                Write(image, memory => memory.PagesOf(image));
                break;
            case ["verify_image", var file, var address, "bin"]:
                if (!Holds(LoadBin(file, Number(address))))
                {
                    throw new Failure(1, "Error: checksum mismatch - attempting binary compare");
                }

                break;
            default:
                throw new Failure(1, $"invalid command name \"{string.Join(' ', words)}\"");
        }
    }
}
