namespace Kiln.StandIns;

/// <summary>Plays <c>west flash</c> with a runner for Nordic chips, as Zephyr's nrf_common.py defines it.</summary>
internal sealed class West : Tool
{
    protected override Failure NotFound => new(40, "FATAL ERROR: command exited with status 40");

    protected override void Run(string[] arguments)
    {
        Require(arguments[0] == "flash", arguments[0]);
        var options = Parse(
            arguments[1..],
            "--build-dir --runner --hex-file --dev-id",
            "--skip-rebuild --erase --recover"
        );
        var runner = OneOf(options, "--runner", "nrfutil", "nrfjprog");
        var zephyr = Path.Join(One(options, "--build-dir"), "zephyr");
        Require(
            options.Contains("--skip-rebuild") && File.ReadAllText(Path.Join(zephyr, "runners.yaml")).Contains(runner),
            runner
        );
        var core = File.ReadAllText(Path.Join(zephyr, ".config")).Contains("CONFIG_SOC_NRF5340_CPUNET=y")
            ? "network"
            : "application";
        var image = LoadHex(One(options, "--hex-file"));
        Connect(One(options, "--dev-id"));
        if (options.Contains("--recover"))
        {
            Recover();
        }

        if (IsLocked(core))
        {
            throw new Failure(24, "ERROR: runners.nrfutil: Flashing failed because the target must be recovered.");
        }

        if (
            !Write(
                image,
                memory => options.Contains("--erase") && !memory.External ? memory.Whole : memory.PagesOf(image),
                core
            )
        )
        {
            throw new Failure(25, "FATAL ERROR: command exited with status 25");
        }

        Begin("reset");
    }
}
