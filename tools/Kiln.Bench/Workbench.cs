using System.Globalization;
using System.Text.Json.Nodes;
using Kiln.Core;

namespace Kiln.Bench;

internal sealed class PeerMissingException(string variable, string meaning)
    : Exception($"set {variable} to {meaning}.");

/// <summary>One benchmark's scratch folder, its stopwatch for whole processes, and its report.</summary>
internal sealed class Workbench(string kiln) : IDisposable
{
    private readonly ToolRunner _tools = new();

    public string Folder { get; } = Directory.CreateTempSubdirectory("kiln-bench-").FullName;

    public int TargetsMissed { get; private set; }

    /// <summary>Where the tool to compare with is. Without it, the benchmark is skipped.</summary>
    public static string Peer(string variable, string meaning) =>
        Environment.GetEnvironmentVariable(variable) is { Length: > 0 } value
            ? value
            : throw new PeerMissingException(variable, meaning);

    public ToolCommand Command(string program, params string[] arguments) =>
        new(program, arguments)
        {
            WorkingFolder = Folder,
            Environment = new Dictionary<string, string?> { ["KILN_STATE"] = Path.Join(Folder, "state") },
        };

    public ToolCommand Kiln(params string[] arguments) => Command(kiln, arguments);

    public async Task<ToolResult> RunAsync(ToolCommand command) => (await _tools.RunAsync(command)).EnsureSuccess();

    /// <summary>
    /// Each command's median time in seconds, after one run to warm the caches. They take turns, so that a busy moment
    /// hits them all.
    /// </summary>
    public async Task<double[]> TimeAsync(int rounds, params ToolCommand[] commands)
    {
        var samples = commands.Select(_ => new List<double>()).ToArray();
        for (var round = 0; round <= rounds; round++)
        {
            foreach (var (index, command) in commands.Index())
            {
                samples[index].Add(await TimeOnceAsync(command));
            }
        }

        return [.. samples.Select(times => times.Skip(1).Order().ElementAt(rounds / 2))];
    }

    /// <summary>The peak resident memory in MiB, as GNU time reports it.</summary>
    public async Task<double> PeakMemoryAsync(ToolCommand command)
    {
        var report = Path.Join(Folder, "peak.txt");
        await RunAsync(
            command with
            {
                Program = "/usr/bin/time",
                Arguments = ["-f", "%M", "-o", report, command.Program, .. command.Arguments],
            }
        );
        return double.Parse(TextInput.Read(report), CultureInfo.InvariantCulture) / 1024;
    }

    public void Report(string figures, string target, bool met)
    {
        Console.WriteLine($"  {figures}; target {target}: {(met ? "met" : "MISSED")}");
        TargetsMissed += met ? 0 : 1;
    }

    public void Dispose() => Directory.Delete(Folder, recursive: true);

    // By hyperfine, since starting a process from .NET and reading its output would add a tenth to a short command.
    private async Task<double> TimeOnceAsync(ToolCommand command)
    {
        var report = Path.Join(Folder, "time.json");
        var line = string.Join(
            ' ',
            command.Arguments.Prepend(command.Program).Select(word => $"'{word.Replace("'", @"'\''")}'")
        );
        await RunAsync(
            command with
            {
                Program = "hyperfine",
                Arguments = ["--shell=none", "--runs=1", "--export-json", report, line],
            }
        );
        return (double)JsonNode.Parse(TextInput.Read(report))!["results"]![0]!["median"]!;
    }
}
