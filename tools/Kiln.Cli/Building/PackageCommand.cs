using System.CommandLine;
using System.Text.Json.Nodes;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Pipeline;
using Kiln.Releases;

namespace Kiln.Cli.Building;

internal static class PackageCommand
{
    public static Command Create()
    {
        var folder = new Argument<string>("BUILD_DIR") { Description = "The folder of a finished west build." };
        var app = BuildOptions.Text("--app", "APP", "A recipe for the name, the signer, and ids that the build lacks.");
        var board = BuildOptions.Text("--board", "BOARD", "Default: the one that the build names.");
        var type = BuildOptions.Text("--type", "TYPE", "Default: what the build's suffix shows.");
        var key = BuildOptions.Text("--key", "PEM", "Sign again with this key. Default: keep the SDK's signatures.");
        var vendor = CommonOptions.Number<ushort>("--vendor-id", "For a build without Matter.", min: 1);
        var product = CommonOptions.Number<ushort>("--product-id", "For a build without Matter.", min: 1);
        var output = BuildOptions.Out();
        var dryRun = new Option<bool>("--dry-run")
        {
            Description = "Print what the build's configuration says, and write nothing.",
        };
        var command = new Command("package", "Make a release from a west build that was made elsewhere.")
        {
            folder,
            app,
            board,
            type,
            key,
            vendor,
            product,
            output,
            dryRun,
        };
        command.SetAction(
            async (parsed, cancellation) =>
            {
                var named = parsed.GetValue(app) is { } given ? Recipe.Resolve(given) : null;
                var build = WestBuild.Read(
                    parsed.GetValue(folder)!,
                    parsed.Boards().WithProject(named?.Folder),
                    parsed.GetValue(board)
                );
                var recipe = named ?? build.Recipe;
                build = build with
                {
                    Recipe = recipe with
                    {
                        VendorId = parsed.GetValue(vendor) ?? recipe.VendorId,
                        ProductId = parsed.GetValue(product) ?? recipe.ProductId,
                    },
                    Type = parsed.GetValue(type) ?? build.Type,
                };
                if (parsed.GetValue(dryRun))
                {
                    Describe(build, parsed.WantsJson());
                    return;
                }

                var signing =
                    parsed.GetValue(key) is null && recipe.Signer is null
                        ? null
                        : await SigningKey.ForAsync(recipe, parsed.GetValue(key), parsed.State(), cancellation);
                var release = await new ReleaseSteps(parsed.Logger()).PackageAsync(
                    build,
                    signing,
                    parsed.State(),
                    parsed.GetValue(output),
                    cancellation
                );
                ReleaseOutput.Show([release], parsed.WantsJson());
                var pipeline = ReleasePipeline.Of([release], recipe, parsed.State(), parsed.Logger());
                pipeline.CheckBudgets();
                pipeline.EnsureSuccess();
            }
        );
        return command;
    }

    private static void Describe(WestBuild build, bool asJson)
    {
        var facts = new JsonObject
        {
            ["app"] = build.Recipe.Name,
            ["board"] = build.Board.Name,
            ["type"] = build.Type,
            ["features"] = new JsonArray([.. build.Features.Select(feature => JsonValue.Create(feature))]),
            ["vendorId"] = build.CompiledIn.VendorId ?? build.Recipe.VendorId,
            ["productId"] = build.CompiledIn.ProductId ?? build.Recipe.ProductId,
            ["version"] = build.Version.ToString(),
            ["softwareVersion"] = build.Version.SoftwareVersion,
            ["softwareVersionString"] = build.CompiledIn.SoftwareVersionString,
            ["keyType"] = build.KeyType,
            ["swapMode"] = build.Boot is { } boot ? EnumNames.Of(boot.SwapMode) : null,
            ["headerSize"] = build.Boot?.HeaderSize,
        };
        if (asJson)
        {
            facts["layout"] = LayoutCommand.ToJson(build.Layout);
            Terminal.Document(facts);
            return;
        }

        Terminal.Table(
            facts.Select(fact =>
                new[]
                {
                    fact.Key,
                    fact.Value is JsonArray list ? string.Join(", ", list) : fact.Value?.ToString() ?? "none",
                }
            )
        );
        new Boards.LayoutMap(build.Layout, build.Board).ToLines().Prepend("").ToList().ForEach(Terminal.Line);
    }
}
