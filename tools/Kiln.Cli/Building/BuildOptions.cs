using System.CommandLine;
using Kiln.Boards;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Releases;
using Microsoft.Extensions.Logging;

namespace Kiln.Cli.Building;

/// <summary>The options of every command that builds, apart from the application and the board.</summary>
internal sealed class BuildOptions
{
    private readonly Option<string[]> _type = List("--type", "TYPE", "debug (the default), release or no_dfu.");
    private readonly Option<string[]> _with = List(
        "--with",
        "FEATURE",
        "Features separated by commas: rpc, smp, ota, lzma."
    );
    private readonly Option<long?> _flashSize = BoardOptions.FlashSize();
    private readonly Option<string?> _layout = Text(
        "--layout",
        "FILE",
        "A pm_static file. Default: the application's own."
    );
    private readonly Option<string?> _version = Text(
        "--version",
        "VERSION",
        "Such as 1.2.3 or 1.2.3+4. Default: the application's own."
    );
    private readonly Option<bool?> _writeVersion = new("--write-version")
    {
        Description = "Put --version into the application's VERSION file.",
    };
    private readonly Option<string?> _key = Text(
        "--key",
        "PEM",
        "The private key to sign with. Default: the recipe's signer, else the development key."
    );
    private readonly Option<string?> _out = Out();
    private readonly Option<string?> _matter = Matter();
    private readonly Option<string?> _container = new("--container")
    {
        Description = "Run west under Docker or Podman. Default image: the vendor's.",
        HelpName = "IMAGE",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private readonly Option<string?> _toolchain = Text(
        "--toolchain",
        "NAME",
        "clang or gnu, for the cmake builder. Default: the first that is installed."
    );

    public IEnumerable<Option> All =>
        [_type, _with, _flashSize, _layout, _version, _writeVersion, _key, _out, _matter, _container, _toolchain];

    public static Option<string?> Out() => Text("--out", "DIR", "The folder of releases. Default: artifacts/releases.");

    public static Option<string?> Matter() =>
        Text(
            "--matter",
            "DIR",
            "Your checkout of the Matter SDK. Default: KILN_MATTER, or the one around the current folder."
        );

    public static Option<string?> Text(string name, string value, string description) =>
        new(name) { Description = description, HelpName = value };

    public static Option<string[]> List(string name, string value, string description) =>
        new(name) { Description = description, HelpName = value };

    /// <summary>The items of an option that may be repeated, and may have commas.</summary>
    public static string[] Items(ParseResult parsed, Option<string[]> option) =>
        string.Join(',', parsed.GetValue(option) ?? [])
            .Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);

    /// <param name="skipped">Given if the boards are "all", of which the impossible ones are then left out.</param>
    public IReadOnlyList<BuildJob> Plan(
        ParseResult parsed,
        Recipe recipe,
        IEnumerable<BoardProfile> boards,
        ILogger? skipped = null
    )
    {
        // An unset variable in a script must not turn a release into a debug build.
        var types =
            parsed.GetResult(_type) is null ? [BuildRequest.DefaultType]
            : Items(parsed, _type) is [_, ..] named ? named
            : throw new InputException("--type is empty. Name a build type.");
        return BuildMatrix.Plan(recipe, boards, types, Items(parsed, _with), parsed.GetValue(_flashSize), skipped);
    }

    public async Task<List<BuildRequest>> RequestsAsync(
        ParseResult parsed,
        Recipe recipe,
        IEnumerable<BuildJob> jobs,
        IReadOnlyList<string> cmakeArguments,
        CancellationToken cancellation
    )
    {
        var version = parsed.GetValue(_version) is { } text ? FirmwareVersion.Parse(text) : null;
        var toolchain = EnumNames.Parse<Toolchain>(parsed.GetValue(_toolchain) ?? "auto")
            ?? throw new InputException($"--toolchain takes clang or gnu, not '{parsed.GetValue(_toolchain)}'.");
        var key = await SigningKey.ForAsync(recipe, parsed.GetValue(_key), parsed.State(), cancellation);
        return
        [
            .. jobs.Select(job => new BuildRequest(recipe, job.Board, key)
            {
                Type = job.Type,
                Features = job.Features,
                Layout = parsed.GetValue(_layout),
                Version = version,
                WriteVersionFile = parsed.GetValue(_writeVersion) ?? false,
                MatterFolder = parsed.GetValue(_matter),
                Container = parsed.GetResult(_container) is null ? null : parsed.GetValue(_container) ?? "",
                Toolchain = toolchain,
                CMakeArguments = cmakeArguments,
            }),
        ];
    }

    public async Task<MatrixResult> RunAsync(
        ParseResult parsed,
        List<BuildRequest> requests,
        int? jobs,
        CancellationToken cancellation
    )
    {
        var lines = new ProgressLines(requests);
        var logger = new LineLogger(
            lines.Note,
            parsed.GetValue(CommonOptions.Verbose) ? LogLevel.Debug : LogLevel.Information
        );
        var result = await new ReleaseSteps(logger, null, lines).BuildAllAsync(
            requests,
            parsed.GetValue(_out),
            jobs,
            cancellation
        );
        lines.Clear();
        if (result.Releases.Any(release => release.Key is { IsDevelopment: true }))
        {
            Terminal.Warn(
                $"Signed with the development key {requests[0].Key.Path}. For devices that you ship, pass your own with --key."
            );
        }

        return result;
    }

    /// <summary>Builds one type for each board, and throws if any fails.</summary>
    public async Task<List<Release>> BuildAsync(
        ParseResult parsed,
        Recipe recipe,
        IEnumerable<BoardProfile> boards,
        IReadOnlyList<string> cmakeArguments,
        CancellationToken cancellation
    )
    {
        var jobs = Items(parsed, _type) is [_, _, ..]
            ? throw new InputException("This command takes one --type.")
            : Plan(parsed, recipe, boards);
        var requests = await RequestsAsync(parsed, recipe, jobs, cmakeArguments, cancellation);
        return [.. (await RunAsync(parsed, requests, null, cancellation)).EnsureSuccess()];
    }
}
