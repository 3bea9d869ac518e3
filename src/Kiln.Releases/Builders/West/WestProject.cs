using Kiln.Core;

namespace Kiln.Releases;

/// <summary>An application that west has configured, here or in a container. It holds the work folder until disposed.</summary>
internal sealed class WestProject(BuildSession session, string source, FirmwareVersion version, WorkFolder work)
    : IDisposable
{
    private string _west = "west";
    private BuildContainer? _container;

    public WorkFolder Work => work;

    public FirmwareVersion Version => version;

    /// <summary>Null for a build without MCUboot.</summary>
    public SdkKey? Key { get; private set; }

    public WestLayout? Layout { get; private set; }

    public Dictionary<string, string> Tools { get; } = [];

    public static async Task<WestProject> ConfigureAsync(BuildSession session)
    {
        var source = SourceOf(session.Request);
        var version = VersionFile.Choose(session.Request, source);
        var west = session.Request.Container is null
            ? session.RequireTool(
                "west",
                "Install it with 'pip install west', open your SDK's terminal, or pass --container."
            )
            : "west";
        var project = new WestProject(session, source, version, await session.StartAsync(version)) { _west = west };
        try
        {
            await project.ConfigureAsync();
            return project;
        }
        catch (Exception)
        {
            project.Dispose();
            throw;
        }
    }

    // West finds its workspace from the folder that it runs in, else from ZEPHYR_BASE.
    public ToolCommand West(IReadOnlyList<string> arguments, bool interactive = false)
    {
        var command = new ToolCommand(_west, arguments) { WorkingFolder = source, Environment = session.ThreadLimit };
        return _container?.Wrap(command, interactive) ?? command;
    }

    public Task BuildAsync(string folder, params string[] arguments) =>
        session.RunAsync(West(["build", "--build-dir", folder, .. arguments]), work);

    public void Dispose() => work.Dispose();

    private static string SourceOf(BuildRequest request)
    {
        if (request.Recipe.MatterExample is not { } example)
        {
            return request.Recipe.SourceFolder ?? throw new InputException($"{request.Recipe.Name} has no 'source'.");
        }

        var matter = MatterCheckout.Find(request.MatterFolder, Environment.CurrentDirectory)
            ?? throw new InputException(
                $"{request.Recipe.Name} is built from your checkout of the Matter SDK, and Kiln finds none. {MatterCheckout.WayOut}"
            );
        var source = Path.Join(matter.Folder, "examples", example, request.Board.Platform);
        return File.Exists(Path.Join(source, "CMakeLists.txt"))
            ? source
            : throw new InputException(
                $"{source} has no CMakeLists.txt, so this checkout has no {example} for {request.Board.Name}."
            );
    }

    private async Task ConfigureAsync()
    {
        var request = session.Request;
        Key = session.Plan.HasDfu ? SdkKey.For(request.Key, work) : null;
        _container = request.Container is null ? null : new(session, source, work, Key?.Path);
        var zephyr = _container is not null
            ? await _container.FindZephyrAsync(session, work)
            : ZephyrTree.At(
                ZephyrTree.Locate(source) ?? await session.AskAsync(West(["list", "--format", "{abspath}", "zephyr"]))
            );
        Layout = WestLayout.Choose(session, source, zephyr, work);
        var options = new WestOptions(session, source, zephyr);
        string[] arguments =
        [
            "--board",
            zephyr.NameOf(request.Board),
            options.Sysbuild ? "--sysbuild" : "--no-sysbuild",
            "--cmake-only",
            source,
            "--",
            .. options.For(Key),
            .. Layout?.Options ?? [],
        ];
        work.ClearUnlessBuiltFor([
            _container?.Image,
            zephyr.Folder,
            zephyr.Version?.ToString(),
            Key?.Public.Hash,
            VersionFile.Find(source),
            Layout?.Layout.ToPartitionManager(),
            .. arguments,
            .. options.UserArguments,
        ]);
        for (var pass = 0; pass < 2; pass++)
        {
            var versions = options.Version(version, WestOutput.ConfigurationIfPresent(work.Build));
            await work.ConfigureOnceAsync(versions, () =>
                BuildAsync(work.Build, [.. arguments, .. versions, .. options.UserArguments])
            );
        }

        Tools["west"] = await work.RememberAsync(
            "out/kiln-west.txt",
            _container?.Image ?? $"{_west} {File.GetLastWriteTimeUtc(_west):O}",
            async () => (await session.VersionsAsync(("west", West(["--version"]))))["west"]
        );
        foreach (
            var (name, value) in new[]
            {
                ("zephyr", zephyr.Version?.ToString()),
                ("container", _container?.Image),
            }.Where(tool => tool.Item2 is not null)
        )
        {
            Tools[name] = value!;
        }
    }
}
