using System.Runtime.InteropServices;
using Kiln.Boards;
using Kiln.Core;

namespace Kiln.Releases;

/// <summary>Runs a build's commands under Docker or Podman, as the current user, on the folders that the build needs.</summary>
internal sealed class BuildContainer
{
    // Telink's image has its own names for the SDK, and the Matter SDK's tools come from its activate.sh. The command
    // arrives as arguments, so the shell reads nothing but this.
    private const string Enter = """
        export ZEPHYR_BASE="${ZEPHYR_BASE:-$TELINK_ZEPHYR_BASE}"
        [ -z "$TELINK_ZEPHYR_SDK_DIR" ] || export ZEPHYR_SDK_INSTALL_DIR="${ZEPHYR_SDK_INSTALL_DIR:-$TELINK_ZEPHYR_SDK_DIR}"
        activate() { . "$KILN_MATTER/scripts/activate.sh"; }
        [ ! -f "$KILN_MATTER/scripts/activate.sh" ] || activate >&2 || exit
        exec "$@"
        """;

    private const string Describe = """
        echo "FOLDER=$ZEPHYR_BASE"; cat "$ZEPHYR_BASE/VERSION" || exit; echo
        for mark; do [ ! -f "$ZEPHYR_BASE/$mark" ] || echo "$mark=y"; done
        """;

    private readonly string _engine;
    private readonly string[] _options;
    private readonly string[] _mounted;

    public BuildContainer(BuildSession session, string source, WorkFolder work, string? keyFile)
    {
        var request = session.Request;
        _engine = FindEngine(session.Tools)
            ?? throw new ToolNotFoundException("docker", "--container needs Docker or Podman.");
        var matter = MatterCheckout.Of(request.MatterFolder, source);
        Image = request.Container is { Length: > 0 } named ? named : VendorImage(request.Board, matter);
        if (Image.StartsWith('-'))
        {
            throw new InputException($"'{Image}' is not the name of an image.");
        }

        var workspace = Folders.Workspace(source);
        string[] writable =
        [
            .. new[] { workspace, matter?.Folder, request.Recipe.Folder, source, work.Path }
                .OfType<string>()
                .Distinct(),
        ];
        string[] readable = [.. new[] { keyFile, session.Plan.NamedLayout }.OfType<string>()];
        _mounted = [.. writable, .. readable];
        _options =
        [
            .. UserOptions(),
            .. writable.SelectMany(folder => new[] { "--volume", $"{folder}:{Inside(folder)}" }),
            .. readable.SelectMany(file => new[] { "--volume", $"{file}:{Inside(file)}:ro" }),
            "--env",
            $"HOME={Inside(Directory.CreateDirectory(Path.Join(work.Path, "home")).FullName)}",
            .. workspace is null ? [] : new[] { "--env", $"ZEPHYR_BASE={Inside(Path.Join(workspace, "zephyr"))}" },
            .. matter is null ? [] : new[] { "--env", $"{MatterCheckout.Variable}={Inside(matter.Folder)}" },
            "--workdir",
            Inside(source),
        ];
    }

    public string Image { get; }

    /// <summary>The program that <c>KILN_CONTAINER_ENGINE</c> names, else Docker, else Podman.</summary>
    public static string? FindEngine(ToolRunner tools) =>
        Environment.GetEnvironmentVariable("KILN_CONTAINER_ENGINE") is { Length: > 0 } named
            ? tools.Find(named) ?? throw new ToolNotFoundException(named, "KILN_CONTAINER_ENGINE names it.")
            : tools.Find("docker") ?? tools.Find("podman");

    public ToolCommand Wrap(ToolCommand command, bool interactive = false) =>
        new(
            _engine,
            [
                "run",
                "--rm",
                "--init",
                .. interactive ? ["--interactive", "--tty"] : Array.Empty<string>(),
                .. _options,
                .. command.Environment.SelectMany(variable => new[] { "--env", $"{variable.Key}={variable.Value}" }),
                Image,
                "bash",
                "-c",
                Enter,
                "kiln",
                command.Program,
                .. command.Arguments.Select(argument => ContainerPaths.Host.Translate(argument, _mounted)),
            ]
        );

    public async Task<ZephyrTree> FindZephyrAsync(BuildSession session, WorkFolder work)
    {
        var answer = await session.RunAsync(Wrap(new("sh", ["-c", Describe, "kiln", .. ZephyrTree.AllMarks])), work);
        var facts = SettingsFile.Parse(string.Join('\n', answer.StandardOutput), $"Zephyr's VERSION in {Image}");
        return new(facts.Text("FOLDER"), VersionFile.Read(facts))
        {
            Marks = [.. ZephyrTree.AllMarks.Where(facts.IsOn)],
        };
    }

    private static string VendorImage(BoardProfile board, MatterCheckout? matter)
    {
        if (board.Traits.Container is not { } image)
        {
            throw new InputException(
                $"{board.Name} has no vendor's image. Name one: --container IMAGE, or 'sdk: {{container: IMAGE}}' in its board.yml."
            );
        }

        if (image.AsSpan().ContainsAny('/', ':'))
        {
            return image;
        }

        // The tag is the fallback for a checkout whose workflow names none.
        return (board.Platform is { } platform ? matter?.ImageFor(platform, image) : null)
            ?? $"ghcr.io/project-chip/{image}:200";
    }

    private static string Inside(string path) => ContainerPaths.Host.Inside(path);

    [DllImport("libc", EntryPoint = "getuid")]
    private static extern uint UserId();

    [DllImport("libc", EntryPoint = "getgid")]
    private static extern uint GroupId();

    private string[] UserOptions() =>
        OperatingSystem.IsWindows() ? []
        : Path.GetFileName(_engine) == "podman" ? ["--userns=keep-id", "--user", $"{UserId()}:{GroupId()}"]
        : ["--user", $"{UserId()}:{GroupId()}"];
}
