namespace Kiln.StandIns;

/// <summary>
/// Plays pyOCD, with the options, defaults and messages of its source. Like older versions, it exits with 0 without a
/// probe.
/// </summary>
internal sealed class PyOcd : Tool
{
    private static readonly Dictionary<string, (string Valued, string Flags)> OwnOptions = new()
    {
        ["flash"] = ("--erase", "--no-reset"),
        ["erase"] = ("", "--mass --chip"),
        ["commander"] = ("--command", ""),
        ["reset"] = ("", ""),
        ["gdbserver"] = ("--port --telnet-port", ""),
    };

    protected override Failure NotFound => new(0, "No connected debug probe matches unique ID");

    protected override void Run(string[] arguments)
    {
        Require(OwnOptions.TryGetValue(arguments[0], out var own), arguments[0]);
        var options = Parse(
            arguments[1..],
            $"{own.Valued} --target --uid --frequency -O",
            $"{own.Flags} --no-wait --no-config"
        );
        Require(One(options, "--target") == "nrf52840" && options.Contains("--no-wait"), "--target");
        Connect(One(options, "--uid"));
        if (IsLocked() && options["-O"].Contains("auto_unlock=false"))
        {
            throw new Failure(1, "W NRF52840 APPROTECT enabled: not automatically unlocking [target_nRF52]");
        }

        if (IsLocked())
        {
            Recover();
        }

        switch (arguments[0])
        {
            case "flash":
                var image = LoadHex(One(options, ""));
                var sectors = OneOf(options, "--erase", "sector", "chip", "auto") == "sector";
                Write(image, memory => memory.External ? []
                    : sectors ? memory.PagesOf(image)
                    : memory.Whole);
                break;
            case "erase":
                Require(options.Contains("--mass") || options.Contains("--chip"), "no erase operation");
                EraseAll();
                break;
            case "commander":
                foreach (var words in options["--command"].Select(command => command.Split(' ')))
                {
                    Require(words is ["savemem", _, _, _], words[0]);
                    File.WriteAllBytes(words[3], Read(Number(words[1]), Number(words[2])));
                }

                break;
            case "gdbserver":
                Wait($"I GDB server listening on port {One(options, "--port")} (core 0) [gdbserver]");
                break;
            default:
                Begin("reset");
                break;
        }
    }
}
