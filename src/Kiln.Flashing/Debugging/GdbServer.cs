using Kiln.Boards;
using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>One kind of GDB server. Each listens on the loopback interface only, as far as it can be told to.</summary>
/// <param name="Method">The flashing method whose tools it is one of.</param>
/// <param name="Ready">What it prints once it listens.</param>
/// <param name="Reset">The GDB command that resets the chip and holds it.</param>
/// <param name="Command">Takes the tools, the board, the probe's serial number and the port.</param>
internal sealed record GdbServer(
    string Method,
    int Port,
    string Ready,
    string Reset,
    Func<ToolRunner, BoardProfile, string, int, ToolCommand> Command
)
{
    public static IReadOnlyList<GdbServer> All { get; } =
    [
        new(MethodNames.JLink, 2331, "Waiting for GDB connection", "monitor reset", JLink),
        new(OpenOcd.Program, 3333, "for gdb connections", "monitor reset halt", (_, board, serial, port) =>
            new(OpenOcd.Program, OpenOcd.Arguments(board, serial, $"{port}", "bindto 127.0.0.1"))
            {
                InstallHint = OpenOcd.Install,
            }
        ),
        new(PyOcd.Program, 3333, "on port {0}", "monitor reset halt", (_, board, serial, port) =>
            new(
                PyOcd.Program,
                ["gdbserver", "--port", $"{port}", "--telnet-port", "0", .. PyOcd.Connection(board, serial)]
            )
            {
                InstallHint = PyOcd.Install,
            }
        ),
        new(MethodNames.SpiBurn, 1111, SpiBurn.IcemanReady, "monitor reset halt", (tools, _, _, port) =>
            Iceman(tools, port)
        )
        {
            UsesJLink = false,
        },
    ];

    public bool UsesJLink { get; private init; } = true;

    // Under a chip's name it may erase one that is locked. Under the processor's it only fails to connect.
    // The network core is not the first processor, so only its name leads there.
    private static ToolCommand JLink(ToolRunner tools, BoardProfile board, string serial, int port) =>
        new(
            JLinks.Program("JLinkGDBServerCL", tools),
            [
                "-select",
                $"usb={serial}",
                "-device",
                board.Traits.Probe.Core == ChipCore.Network ? board.NameIn(MethodNames.JLink) : JLinkCore.Of(board),
                "-if",
                "swd",
                "-speed",
                "4000",
                "-port",
                $"{port}",
                "-localhostonly",
                "1",
                "-singlerun",
                "-nogui",
            ]
        )
        {
            InstallHint = JLinks.Install,
        };

    private static ToolCommand Iceman(ToolRunner tools, int port) =>
        SpiBurn.Iceman(tools) is var command && port == 1111
            ? command
            : command with
            {
                Arguments = [.. command.Arguments, "-p", $"{port}"],
            };
}
