using System.CommandLine;
using Kiln.Boards;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Pipeline;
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

    public static async Task<ReleasePipeline> BuildAsync(
        ParseResult parsed,
        BuildOrder order,
        CancellationToken cancellation
    )
    {
        var lines = new ProgressLines();
        var logger = new LineLogger(
            lines.Note,
            parsed.GetValue(CommonOptions.Verbose) ? LogLevel.Debug : LogLevel.Information
        );
        var pipeline = await ReleasePipeline.PlanAsync(order, parsed.State(), logger, cancellation);
        await pipeline.BuildAsync(lines, cancellation);
        lines.End();
        if (pipeline.Releases.Any(release => release.Key is { IsDevelopment: true }))
        {
            Terminal.Warn(
                $"Signed with the development key {pipeline.Key!.Path}. For devices that you ship, pass your own with --key."
            );
        }

        return pipeline;
    }

    /// <param name="order">The application and its boards.</param>
    public BuildOrder Complete(ParseResult parsed, BuildOrder order) =>
        order with
        {
            Types = parsed.GetResult(_type) is null ? order.Types : Items(parsed, _type),
            Features = Items(parsed, _with),
            FlashSize = parsed.GetValue(_flashSize),
            Layout = parsed.GetValue(_layout),
            Version = parsed.GetValue(_version) is { } text ? FirmwareVersion.Parse(text) : null,
            WriteVersionFile = parsed.GetValue(_writeVersion) ?? false,
            KeyPath = parsed.GetValue(_key),
            OutputFolder = parsed.GetValue(_out) ?? order.OutputFolder,
            MatterFolder = parsed.GetValue(_matter),
            Container = parsed.GetResult(_container) is null ? null : parsed.GetValue(_container) ?? "",
            Toolchain = BuildOrder.ParseToolchain(parsed.GetValue(_toolchain)),
        };

    /// <summary>Throws if the build fails or is over its budget.</summary>
    public async Task<Release> BuildOneAsync(
        ParseResult parsed,
        Recipe recipe,
        BoardProfile board,
        CancellationToken cancellation
    )
    {
        var order = Complete(parsed, new(recipe) { Boards = board.Name });
        if (order.Types.Count > 1)
        {
            throw new InputException("This command takes one --type.");
        }

        var pipeline = await BuildAsync(parsed, order, cancellation);
        pipeline.CheckBudgets();
        pipeline.EnsureSuccess();
        return pipeline.Releases[0];
    }
}
