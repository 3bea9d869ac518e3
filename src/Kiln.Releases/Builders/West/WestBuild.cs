using Kiln.Boards;
using Kiln.Core;
using Kiln.Images;
using Microsoft.Extensions.Logging;

namespace Kiln.Releases;

/// <summary>What a west build folder says of itself. Its configuration is enough for this: no binary is read.</summary>
public sealed record WestBuild
{
    private WestBuild(WestOutput output, Recipe recipe, BoardProfile board, string type) =>
        (Output, Recipe, Board, Type) = (output, recipe, board, type);

    /// <summary>The name, and the ids for a build that has none of its own.</summary>
    public Recipe Recipe { get; init; }

    /// <summary>With the size of flash that the layout shows.</summary>
    public BoardProfile Board { get; }

    /// <summary>Default: what the configuration suggests.</summary>
    public string Type { get; init; }

    /// <inheritdoc cref="Release.Features"/>
    public IReadOnlyList<string> Features => Output.Features(Recipe);

    /// <inheritdoc cref="Release.CompiledIn"/>
    public CompiledIdentity CompiledIn => CompiledIdentity.Read(Output.Application);

    /// <summary>From partitions.yml under Partition Manager, else from the devicetree.</summary>
    public FlashLayout Layout => Output.Layout;

    /// <summary>Null for a build without MCUboot.</summary>
    public BootSettings? Boot => Output.ReadBoot(Board);

    /// <summary>The type of key that the bootloader was built for, as imgtool names it. Null if none was built.</summary>
    public string? KeyType =>
        Output.Bootloader is not { } built ? null
        : built.IsOn("CONFIG_BOOT_SIGNATURE_TYPE_ECDSA_P256") ? "ecdsa-p256"
        : built.IsOn("CONFIG_BOOT_SIGNATURE_TYPE_ED25519") ? "ed25519"
        : built.IsOn("CONFIG_BOOT_SIGNATURE_TYPE_RSA")
            ? $"rsa-{built.Number("CONFIG_BOOT_SIGNATURE_TYPE_RSA_LEN") ?? 2048}"
        : null;

    /// <summary>Matter's software version if one is compiled in, else MCUboot's.</summary>
    public FirmwareVersion Version
    {
        get
        {
            var identity = CompiledIn;
            var number = identity.SoftwareVersion
                ?? McubootVersion.Parse(Output.Application.Text(CompiledIdentity.SignVersion) ?? "0").ToMatterVersion();
            return
                FirmwareVersion.TryParse(identity.SoftwareVersionString ?? "") is { } spelled
                && spelled.SoftwareVersion == number
                ? spelled
                : new((byte)(number >> 24), (byte)(number >> 16), (byte)(number >> 8), (byte)number);
        }
    }

    internal WestOutput Output { get; }

    /// <summary>Whether west has configured a build in that folder.</summary>
    public static bool Exists(string folder) =>
        Directory.Exists(folder) && WestOutput.ConfigurationIfPresent(folder) is not null;

    /// <summary>Reads a build with sysbuild, with child images, or with neither.</summary>
    /// <param name="board">For a board that the catalog does not know by its Zephyr name.</param>
    public static WestBuild Read(string folder, BoardCatalog catalog, string? board = null)
    {
        var output = new WestOutput(folder);
        var cache = SettingsFile.ReadIfPresent(Path.Join(folder, "CMakeCache.txt"));
        string? Cached(params string[] names) =>
            names
                .SelectMany(name =>
                    ((string[])["PATH", "STRING", "INTERNAL", "UNINITIALIZED"]).Select(kind =>
                        cache?.Text($"{name}:{kind}")
                    )
                )
                .FirstOrDefault(text => text is not null);
        var name = ApplicationFolder.NameOf(
            Cached("APP_DIR", "APPLICATION_SOURCE_DIR")
                ?? Path.GetFullPath(Path.Join(output.Application.Path, "..", ".."))
        );
        var isRelease =
            Cached("FILE_SUFFIX") == "release"
            || Cached("CACHED_CONF_FILE", "CONF_FILE")?.Contains("prj_release.conf", StringComparison.Ordinal) is true;
        return new(
            output,
            new() { Name = FileNames.IsPlain(name) ? name : "app", Builder = BuilderKind.West },
            (board is null ? BoardOf(output.Application, catalog) : catalog.Get(board)).FittedFor(output.Layout),
            isRelease ? "release"
                : output.HasMcuboot ? BuildRequest.DefaultType
                : "no_dfu"
        );
    }

    internal CompiledFirmware ReadFirmware(ILogger logger)
    {
        var type = Variant.Get(Recipe.Types, Type, "build type");
        return WestFirmware.Read(Output, Recipe, Board, Version, logger) with
        {
            Type = type.Name,
            IsProduction = type.IsProduction,
        };
    }

    private static BoardProfile BoardOf(SettingsFile configuration, BoardCatalog catalog)
    {
        var name = configuration.Text("CONFIG_BOARD") ?? "";
        var target = configuration.Text("CONFIG_BOARD_TARGET") ?? name;

        // The short name alone would take one board's other chip or core for the one that Kiln knows.
        return catalog.Find(target)
            ?? (catalog.Find(name) is { } board && !board.ZephyrName.Contains('/') ? board : null)
            ?? throw new InputException(
                $"{configuration.Path} is for '{target}', which is not one of Kiln's boards. Add a board, or name one like it with --board."
            );
    }
}
