using Kiln.Releases;

namespace Kiln.Cli.Tests.Building;

[Category("Slow")]
[Parallelizable(ParallelScope.All)]
[FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
public abstract class BuildFixture : IDisposable
{
    protected BuildFixture() => Kiln = new KilnProcess(Folder);

    protected TempFolder Folder { get; } = new();

    protected KilnProcess Kiln { get; }

    public void Dispose() => Folder.Dispose();

    /// <summary>Runs a build that must succeed, and loads its releases, which verifies their hashes.</summary>
    protected async Task<Release[]> BuildAsync(params string[] arguments)
    {
        var run = await Kiln.RunAsync(["build", "--json", .. arguments]);
        Assert.That(run.ExitCode, Is.Zero, run.ToString());
        return [.. run.Json["releases"].AsArray().Select(release => Release.Load((string)release["folder"]))];
    }

    /// <summary>Runs a build that must fail with one message and leave nothing behind, and returns its stderr.</summary>
    protected async Task<string> RefusedAsync(int exitCode, params string[] arguments)
    {
        var run = await Kiln.RunAsync(["build", .. arguments]);
        Assert.That(run.ExitCode, Is.EqualTo(exitCode), run.ToString());
        Assert.That(run.Output, Is.Empty);
        Assert.That(run.Errors.Split('\n').Count(line => line.StartsWith("error: ")), Is.EqualTo(1), run.Errors);
        Assert.That(run.Errors, Does.Not.Contain("Kiln has a bug"));
        Assert.That(Folder["artifacts/releases"], Does.Not.Exist);
        Assert.That(Folder.Files, Has.None.EndsWith(".tmp"));
        return run.Errors;
    }

    /// <summary>Runs any command, which must end with that exit code.</summary>
    protected async Task<KilnRun> RunAsync(int exitCode, params string[] arguments)
    {
        var run = await Kiln.RunAsync(arguments);
        Assert.That(run.ExitCode, Is.EqualTo(exitCode), run.ToString());
        return run;
    }

    /// <summary>Copies blinky to app/, as a user who starts from it would.</summary>
    protected void CopyBlinky()
    {
        var source = Repository.PathOf("images/blinky");
        foreach (var file in Directory.GetFiles(source, "*", SearchOption.AllDirectories))
        {
            Folder.Write(Path.Join("app", Path.GetRelativePath(source, file)), File.ReadAllBytes(file));
        }
    }

    protected void Edit(string name, string from, string to)
    {
        var text = File.ReadAllText(Folder[name]);
        Assert.That(text, Does.Contain(from));
        Folder.Write(name, text.Replace(from, to));
    }

    protected static string TextOf(ReleaseFile file) => File.ReadAllText(file.Path, System.Text.Encoding.Latin1);
}
