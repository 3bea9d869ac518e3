using Kiln.Core;

namespace Kiln.Releases;

/// <summary>A build type or a feature: what it asks of a build, in terms that hold for the SDKs of any era.</summary>
internal sealed record Variant(string Name)
{
    private static readonly Lazy<YamlMap> Bundled = new(() =>
        YamlFile
            .Parse(
                TextInput.Decode(EmbeddedFiles.Read(typeof(Variant).Assembly, "data")["variants.yml"], "variants.yml"),
                "variants.yml"
            )
            .AsMap()
    );

    public static IReadOnlyList<Variant> BundledTypes { get; } = ReadAll(Bundled.Value["types"], []);

    public static IReadOnlyList<Variant> BundledFeatures { get; } = ReadAll(Bundled.Value["features"], []);

    /// <summary>Selects prj_<i>suffix</i>.conf.</summary>
    public string? Suffix { get; init; }

    /// <summary>Such a build is shipped, and so must not have a sample or development key.</summary>
    public bool IsProduction { get; init; }

    /// <summary>True if it needs MCUboot and a second slot, false if it leaves them out.</summary>
    public bool? Dfu { get; init; }

    /// <summary>Empty for any.</summary>
    public IReadOnlyList<string> Platforms { get; init; } = [];

    public IReadOnlyList<string> ConfFiles { get; init; } = [];

    /// <summary>Kconfig options without their prefix. The finished build must show each of them.</summary>
    public IReadOnlyList<(string Name, string Value)> Config { get; init; } = [];

    /// <summary>Options that only a Matter application has.</summary>
    public IReadOnlyList<(string Name, string Value)> MatterConfig { get; init; } = [];

    /// <summary>Options that only the nRF Connect SDK's sysbuild has, for a Matter application.</summary>
    public IReadOnlyList<(string Name, string Value)> MatterSysbuildConfig { get; init; } = [];

    public IReadOnlyList<string> CMakeArguments { get; init; } = [];

    /// <summary>The variants of a file, followed by the inherited ones that it does not replace.</summary>
    public static IReadOnlyList<Variant> ReadAll(YamlValue? map, IReadOnlyList<Variant> inherited) =>
        [
            .. (map?.AsMap().Entries ?? [])
                .Select(entry => Read(entry.Key, entry.Value))
                .Concat(inherited)
                .DistinctBy(variant => variant.Name),
        ];

    /// <param name="kind">What to call them in an error.</param>
    public static Variant Get(IReadOnlyList<Variant> known, string name, string kind) =>
        known.FirstOrDefault(variant =>
            variant.Name.Replace('-', '_').Equals(name.Trim().Replace('-', '_'), StringComparison.OrdinalIgnoreCase)
        )
        ?? throw new InputException(
            $"Unknown {kind} '{name}'.{Spelling.Suggestion(name, known.Select(variant => variant.Name))} "
                + $"The {kind}s are {string.Join(", ", known.Select(variant => variant.Name))}."
        );

    /// <summary>The first of <see cref="Config"/> that a build does not have as asked, or null.</summary>
    public string? Unmet(SettingsFile built) =>
        Config
            .Where(option => (built.Text($"CONFIG_{option.Name}") ?? "n") != option.Value.Trim('"'))
            .Select(option => $"CONFIG_{option.Name}={option.Value}")
            .FirstOrDefault();

    private static Variant Read(YamlValue key, YamlValue value)
    {
        var map = value.AsMap(
            "suffix",
            "production",
            "dfu",
            "platforms",
            "conf_files",
            "config",
            "matter_config",
            "matter_sysbuild_config",
            "cmake_args"
        );
        return new(
            FileNames.IsPlain(key.AsText()) && !key.AsText().Contains(',')
                ? key.AsText().ToLowerInvariant()
                : throw key.Error($"'{key.AsText()}' is not a plain name.")
        )
        {
            Suffix = map["suffix"]?.AsText(),
            IsProduction = map["production"]?.AsBoolean() ?? false,
            Dfu = map["dfu"]?.AsBoolean(),
            Platforms = RecipeReader.Texts(map["platforms"]),
            ConfFiles = RecipeReader.Texts(map["conf_files"]),
            Config = Options(map["config"]),
            MatterConfig = Options(map["matter_config"]),
            MatterSysbuildConfig = Options(map["matter_sysbuild_config"]),
            CMakeArguments = RecipeReader.Texts(map["cmake_args"]),
        };
    }

    private static (string, string)[] Options(YamlValue? map) =>
        [
            .. from entry in map?.AsMap().Entries ?? []
            let name = entry.Key.AsText().ToUpperInvariant()
            select (
                name.StartsWith("CONFIG_", StringComparison.Ordinal) ? name["CONFIG_".Length..] : name,
                entry.Value.AsText()
            ),
        ];
}
