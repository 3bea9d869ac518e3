using Kiln.Core;

namespace Kiln.Releases;

internal static class RecipeReader
{
    private const int Format = 1;

    /// <param name="folder">Where the file is; null for a bundled recipe.</param>
    public static Recipe Read(YamlValue root, string? folder)
    {
        root.AsMap().CheckFormat(Format);
        var recipe = root.AsMap(
            "format",
            "name",
            "builder",
            "source",
            "boards",
            "default_board",
            "version",
            "vendor_id",
            "product_id",
            "sysbuild",
            "elf",
            "cmake_args",
            "matter_example",
            "layout",
            "security_counter",
            "types",
            "features",
            "budgets",
            "signer",
            "public_key"
        );
        var builder = recipe.Require("builder").AsChoice<BuilderKind>();
        if (
            (builder == BuilderKind.West ? recipe["elf"] : recipe["sysbuild"] ?? recipe["matter_example"]) is
            { } misplaced
        )
        {
            throw misplaced.Error($"the {EnumNames.Of(builder)} builder does not use this key. Remove it.");
        }

        // A west application may have its ids in its own configuration.
        ushort? Id(string key) =>
            (ushort?)(builder == BuilderKind.West ? recipe[key] : recipe.Require(key))?.AsNumber(1, ushort.MaxValue);

        var name = recipe["name"]?.AsText() ?? Path.GetFileName(folder) ?? "";
        var types = Variant.ReadAll(recipe["types"], Variant.BundledTypes);
        return new Recipe
        {
            Name = FileNames.IsPlain(name)
                ? name
                : throw (recipe["name"] ?? root).Error(
                    $"'{name}' cannot name a release's folder. Give a plain 'name'."
                ),
            Builder = builder,
            MatterExample =
                recipe["matter_example"] is not { } example ? null
                : recipe["source"] is null ? example.AsText()
                : throw example.Error("give 'matter_example' or 'source', not both."),
            Layout = recipe["layout"] is { } layout ? PathFrom(folder, layout.AsText()) : null,
            SecurityCounter =
                recipe["security_counter"] is not { } counter ? null
                : counter.AsText().Equals("auto", StringComparison.OrdinalIgnoreCase) ? "auto"
                : $"{counter.AsNumber()}",
            Types = types,
            Budgets =
            [
                .. (recipe["budgets"]?.AsList() ?? []).Select(entry =>
                    SizeBudget.Read(entry, types, path => PathFrom(folder, path))
                ),
            ],
            Features = Variant.ReadAll(recipe["features"], Variant.BundledFeatures),
            SourceFolder =
                folder is null || recipe["matter_example"] is not null ? null : Source(recipe["source"], folder),
            Boards = [.. Texts(recipe["boards"]).SelectMany(text => text.Split(',', StringSplitOptions.TrimEntries))],
            DefaultBoard = recipe["default_board"]?.AsText(),
            Version = recipe["version"] is { } version
                ? FirmwareVersion.TryParse(version.AsText())
                    ?? throw version.Error($"'{version.AsText()}' is not a version. {FirmwareVersion.Form}")
                : null,
            VendorId = Id("vendor_id"),
            ProductId = Id("product_id"),
            Sysbuild = recipe["sysbuild"]?.AsBoolean(),
            Elf = recipe["elf"]?.AsText(),
            CMakeArguments = Texts(recipe["cmake_args"]),
            Signer = ReadSigner(recipe, folder),
            Folder = folder,
        };
    }

    private static RecipeSigner? ReadSigner(YamlMap recipe, string? folder)
    {
        if (recipe["signer"] is not { } signer)
        {
            return recipe["public_key"] is { } alone
                ? throw alone.Error("'public_key' goes with a 'signer'. Add that command, or remove this key.")
                : null;
        }

        if (Texts(signer) is not [var program, _, ..] words)
        {
            throw signer.Error(
                "'signer' takes a list of the program and each argument, such as [sign-tool, --in, '{digest}']."
            );
        }

        var key = recipe["public_key"]
            ?? throw signer.Error("a 'signer' needs a 'public_key': the PEM file that verifies its signatures.");
        var isPath = program.Contains('/') || program.Contains('\\');
        return new(
            new(isPath ? PathFrom(folder, program) : program, words[1..]) { WorkingFolder = folder },
            PathFrom(folder, key.AsText())
        );
    }

    private static string PathFrom(string? folder, string path) =>
        Path.GetFullPath(Path.Combine(folder ?? "", path.Replace('\\', '/')));

    private static string Source(YamlValue? source, string folder)
    {
        var path = Path.Combine(folder, source?.AsText().Replace('\\', '/') ?? "");
        return source is null || Directory.Exists(path)
            ? Path.TrimEndingDirectorySeparator(Path.GetFullPath(path))
            : throw source.Error($"the folder {path} does not exist.");
    }

    public static string[] Texts(YamlValue? list) => [.. (list?.AsList() ?? []).Select(item => item.AsText())];
}
