using Kiln.Core;

namespace Kiln.Bench;

/// <summary>One of the tests' virtual radios, kept running so that many commands can be run inside it.</summary>
internal sealed class RadioRig : IDisposable
{
    private readonly Workbench _bench;
    private readonly Background _process;

    private RadioRig(Workbench bench, Background process) => (_bench, _process) = (bench, process);

    public static string Folder => Path.GetFullPath("tests/interop/radio");

    public static async Task<RadioRig> StartAsync(Workbench bench, string program, params string[] arguments)
    {
        NodeRuns.RequirePrivateLink();
        const string Stay = "export -p >rig.env; echo $$ >rig.pid; echo booted; exec sleep infinity";
        var rig = new RadioRig(bench, new(bench.Command($"{Folder}/{program}", [.. arguments, "bash", "-c", Stay])));
        try
        {
            await rig._process.LineAsync("booted");
            return rig;
        }
        catch
        {
            rig.Dispose();
            throw;
        }
    }

    /// <summary>The command with the rig's variables and its /run, which has the private bus.</summary>
    public ToolCommand Inside(ToolCommand command) =>
        command with
        {
            Program = "bash",
            Arguments =
            [
                "-ec",
                "source \"$0/rig.env\"; exec nsenter --target \"$(<\"$0/rig.pid\")\" --mount --wd=. \"$@\"",
                _bench.Folder,
                command.Program,
                .. command.Arguments,
            ],
        };

    public void Dispose() => _process.Dispose();
}
