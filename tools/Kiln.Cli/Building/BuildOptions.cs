using System.CommandLine;
using Kiln.Boards;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Releases;

namespace Kiln.Cli.Building;

/// <summary>The options of every command that builds, apart from the application and the board.</summary>
internal sealed class BuildOptions
{
    private readonly Option<string?> _type = Text("--type", "TYPE", "debug (the default) or release.");
    private readonly Option<string?> _version = Text(
        "--version",
        "VERSION",
        "Such as 1.2.3 or 1.2.3+4. Default: the application's own."
    );
    private readonly Option<string?> _key = Text(
        "--key",
        "PEM",
        "The private key to sign with. Default: the recipe's signer, else the development key."
    );
    private readonly Option<string?> _out = Text(
        "--out",
        "DIR",
        "The folder of releases. Default: artifacts/releases."
    );
    private readonly Option<string?> _toolchain = Text(
        "--toolchain",
        "NAME",
        "clang or gnu, for the cmake builder. Default: the first that is installed."
    );

    public IEnumerable<Option> All => [_type, _version, _key, _out, _toolchain];

    /// <summary>Builds for each board in turn, and stops at the first that fails.</summary>
    public async Task<List<Release>> BuildAsync(
        ParseResult parsed,
        Recipe recipe,
        IEnumerable<BoardProfile> boards,
        IReadOnlyList<string> cmakeArguments,
        CancellationToken cancellation
    )
    {
        var type = BuildRequest.ParseType(parsed.GetValue(_type) ?? BuildRequest.DefaultType);
        var version = parsed.GetValue(_version) is { } text ? FirmwareVersion.Parse(text) : null;
        var toolchain = EnumNames.Parse<Toolchain>(parsed.GetValue(_toolchain) ?? "auto")
            ?? throw new InputException($"--toolchain takes clang or gnu, not '{parsed.GetValue(_toolchain)}'.");
        var key = await SigningKey.ForAsync(recipe, parsed.GetValue(_key), parsed.State(), cancellation);

        var steps = new ReleaseSteps(parsed.Logger());
        List<Release> releases = [];
        foreach (var board in boards)
        {
            var request = new BuildRequest(recipe, board, key)
            {
                Type = type,
                Version = version,
                Toolchain = toolchain,
                CMakeArguments = cmakeArguments,
            };
            releases.Add(await steps.BuildAsync(request, parsed.GetValue(_out), cancellation));
        }

        if (key.IsDevelopment)
        {
            Terminal.Warn(
                $"Signed with the development key {key.Path}. For devices that you ship, pass your own with --key."
            );
        }

        return releases;
    }

    private static Option<string?> Text(string name, string value, string description) =>
        new(name) { Description = description, HelpName = value };
}
