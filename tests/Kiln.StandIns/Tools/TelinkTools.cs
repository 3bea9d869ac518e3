namespace Kiln.StandIns;

// The arguments are those of Telink's and Zephyr's west runners and of BDT's help. No manual gives these tools'
// failures, so the words are our own.

/// <summary>Plays BDT, which exits with 0 whatever happens and does not verify.</summary>
internal sealed class Bdt : Tool
{
    private const long Flash = 0x2000_0000;

    protected override Failure NotFound => new(0, "No available device!");

    protected override void Run(string[] arguments)
    {
        Require(File.Exists("kits"), "a working folder that is not the tool's own");
        Connect(null);
        Require(arguments[0] == (Kit.Family == "b91" ? "9518" : "B92"), arguments[0]);
        var (awake, unlocked) = (Desk.PathOf("awake"), Desk.PathOf("flash-unlocked"));
        switch (arguments[1..])
        {
            case ["ac"]:
                File.WriteAllText(awake, "");
                break;
            case not null when !File.Exists(awake):
                throw new Failure(0, "Swire err!");
            case ["ulf"] when Kit.Family == "b92":
                File.WriteAllText(unlocked, "");
                break;
            case ["wf", ..] when Kit.Locked || (Kit.Family == "b92" && !File.Exists(unlocked)):
                throw new Failure(0, "Flash is locked");
            case ["wf", var address, "-e", "-s", var size]:
                Begin("erase all");
                Erase([(Flash + Number(address), Flash + Number(address) + Number(size))]);
                break;
            case ["wf", var address, "-i", var file]:
                var image = LoadBin(file, Flash + Number(address));
                Write(image, memory => memory.PagesOf(image));
                break;
            case ["rf", var address, "-s", var size, "-o", var file]:
                File.WriteAllBytes(file, Read(Flash + Number(address), Number(size)));
                break;
            case ["rst"]:
                Begin("reset");
                break;
            default:
                throw Usage(arguments[1]);
        }
    }
}

internal sealed class Iceman : Tool
{
    protected override Failure NotFound => new(1, "<-- Can not open usb -->");

    protected override void Run(string[] arguments)
    {
        var options = Parse(arguments, "-Z -l -p");
        Require(One(options, "-Z") == "v5" && One(options, "-l") == "aice_sdp.cfg" && File.Exists("kits"), "-Z");
        Connect(null);
        Wait("ICEman is ready to use.");
    }
}

internal sealed class SpiBurn : Tool
{
    protected override Failure NotFound => new(1, "No device is served on the burner port");

    protected override void Run(string[] arguments)
    {
        var options = Parse(arguments, "--addr --image", "--verify --erase-all");
        _ = Desk.Waiting() ?? throw NotFound;
        Connect(null);
        var image = Kit.Locked
            ? throw new Failure(1, "Flash is locked")
            : LoadBin(One(options, "--image"), 0x2000_0000 + Number(One(options, "--addr")));
        if (
            !Write(image, memory => options.Contains("--erase-all") ? memory.Whole : memory.PagesOf(image))
            && options.Contains("--verify")
        )
        {
            throw new Failure(0, "Verify failed");
        }
    }
}

/// <summary>Plays sctool, on the cautious assumption that writing does not erase.</summary>
internal sealed class Sctool : Tool
{
    protected override Failure NotFound => new(2, "could not open port");

    protected override void Run(string[] arguments)
    {
        var options = Parse(arguments, "-p -da -b --before --after", "--manual");
        Require(One(options, "-da") == "da/da.ram.bin" && One(options, "-b") == "115200" && File.Exists("kits"), "-da");
        Connect(
            Desk.Kits.FirstOrDefault(kit => kit.Ports.Contains(Path.GetFileName(One(options, "-p"))))?.Serial
                ?? throw NotFound
        );
        var agent = Desk.PathOf("agent");
        switch (options[""].ToArray())
        {
            case ["upload_da"] when One(options, "--before") == "hw_reset":
                File.WriteAllText(agent, "");
                break;
            case not null when !File.Exists(agent) || !options.Contains("--manual"):
                throw new Failure(2, "Failed to connect");
            case not null when Kit.Locked:
                throw new Failure(2, "Flash is locked");
            case ["flash_erase", var address, var size]:
                Erase([(Number(address), (long)Number(address) + Number(size))]);
                break;
            case ["flash_write", var address, var file]:
                if (!Write(LoadBin(file, Number(address)), _ => []))
                {
                    throw new Failure(2, "Verify failed");
                }

                break;
            default:
                throw Usage(string.Join(' ', options[""]));
        }

        if (OneOf(options, "--after", "hw_reset", "no_reset") == "hw_reset")
        {
            File.Delete(agent);
            Begin("reset");
        }
    }
}
