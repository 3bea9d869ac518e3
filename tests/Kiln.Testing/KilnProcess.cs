using CliWrap;
using CliWrap.Buffered;

namespace Kiln.Testing;

public sealed record KilnRun(int ExitCode, string Output, string Errors)
{
    public System.Text.Json.Nodes.JsonNode Json => System.Text.Json.Nodes.JsonNode.Parse(Output);

    public override string ToString() => $"exit code {ExitCode}\n{Output}\n{Errors}";
}

/// <summary>Runs the <c>kiln</c> command as a user would, in a scratch folder with its state in <c>state/</c>.</summary>
public sealed class KilnProcess(TempFolder folder)
{
    /// <summary>The program that <c>KILN_TEST_BINARY</c> names, such as the native one, else the one built with the tests.</summary>
    public static string Executable { get; } =
        System.Environment.GetEnvironmentVariable("KILN_TEST_BINARY")
        ?? Path.Join(AppContext.BaseDirectory, OperatingSystem.IsWindows() ? "kiln.exe" : "kiln");

    public Dictionary<string, string> Environment { get; } =
        new()
        {
            ["KILN_STATE"] = folder["state"],
            // No test may use this machine's Bluetooth.
            ["DBUS_SYSTEM_BUS_ADDRESS"] = $"unix:path={folder["no-bus"]}",
        };

    public TimeSpan Timeout { get; init; } = TimeSpan.FromMinutes(5);

    public Task<KilnRun> RunAsync(params string[] arguments) => RunProgramAsync([Executable, .. arguments]);

    public Task<KilnRun> RunGraphAsync(params string[] arguments) => RunProgramAsync(Graph.Command(folder, arguments));

    private async Task<KilnRun> RunProgramAsync(string[] command)
    {
        using var deadline = new CancellationTokenSource(Timeout);
        var result = await CliWrap
            .Cli.Wrap(command[0])
            .WithArguments(command[1..])
            .WithWorkingDirectory(folder.Path)
            .WithEnvironmentVariables(Environment)
            .WithValidation(CommandResultValidation.None)
            .ExecuteBufferedAsync(System.Text.Encoding.UTF8, deadline.Token);
        return new KilnRun(result.ExitCode, result.StandardOutput, result.StandardError);
    }
}
