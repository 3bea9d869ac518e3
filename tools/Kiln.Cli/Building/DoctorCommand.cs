using System.CommandLine;
using System.Text.Json.Nodes;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Flashing;
using Kiln.Ota;
using Kiln.Releases;

namespace Kiln.Cli.Building;

internal static class DoctorCommand
{
    // A new check is one more entry. They run at once, and are printed in this order.
    private static readonly DoctorCheck[] Checks =
    [
        ToolChecks.BuildToolsAsync,
        SdkChecks.RunAsync,
        ToolChecks.CompilersAsync,
        ToolChecks.ContainerEngineAsync,
        ProbeChecks.RunAsync,
        NetworkChecks.RunAsync,
    ];

    public static Command Create()
    {
        var app = new Argument<string?>("APP")
        {
            Description = "The application whose needs count. Default: the current folder's, if it has one.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var matter = BuildOptions.Matter();
        var adapter = new AdapterOption();
        var fix = new Option<bool>("--fix") { Description = "Offer to carry out the remedies that Kiln can." };
        var yes = new Option<bool>("--yes") { Description = "With --fix: do not ask." };
        var command = new Command("doctor", "Check the tools and SDKs, and say how to mend what is wrong.")
        {
            app,
            matter,
            adapter,
            fix,
            yes,
        };
        command.SetAction(
            async (parsed, cancellation) =>
            {
                var recipe =
                    parsed.GetValue(app) is not null || Recipe.IsIn(".") ? Recipe.Resolve(parsed.GetValue(app)) : null;
                var exam = new Examination(new(), recipe?.SourceFolder ?? Environment.CurrentDirectory, recipe)
                {
                    Boards = parsed.Boards(),
                    MatterFolder = parsed.GetValue(matter),
                    State = parsed.State(),
                    Cancellation = cancellation,
                };
                DoctorCheck[] checks =
                [
                    .. Checks,
                    _ => BluetoothCheck.RunAsync(adapter.OpenAsync(parsed, cancellation)),
                ];
                var found = await exam.RunAsync(checks);
                var accepted = found
                    .Where(one => parsed.GetValue(fix) && one.Fix is not [] && Offer(one, parsed.GetValue(yes)))
                    .ToList();
                foreach (var step in accepted.SelectMany(one => one.Fix))
                {
                    (await exam.Tools.RunAsync(step, Terminal.Note, cancellation)).EnsureSuccess();
                }

                found = accepted is [] ? found : await exam.RunAsync(checks);
                if (parsed.WantsJson())
                {
                    Terminal.Document(new JsonObject { ["checks"] = new JsonArray([.. found.Select(ToJson)]) });
                }
                else
                {
                    Terminal.Table(
                        found.Select(one =>
                            new[]
                            {
                                EnumNames.Of(one.Health),
                                one.Name,
                                one.Remedy is null ? one.Detail : $"{one.Detail}. {one.Remedy}",
                            }
                        )
                    );
                }

                return found.Any(one => one.Health == Health.Error) ? ErrorReport.Failed : 0;
            }
        );
        return command;
    }

    private static bool Offer(Diagnosis diagnosis, bool agreed)
    {
        Terminal.Note($"{diagnosis.Name}: {diagnosis.Detail}. These commands mend that:");
        diagnosis.Fix.ToList().ForEach(step => Terminal.Note($"  $ {step}"));
        if (agreed)
        {
            return true;
        }

        Terminal.Note(
            Console.IsInputRedirected ? "There is no terminal to ask in. Pass --yes to run them." : "Run them? [y/N]"
        );
        return !Console.IsInputRedirected && Console.ReadLine()?.Trim().ToUpperInvariant() is "Y" or "YES";
    }

    private static JsonObject ToJson(Diagnosis one) =>
        new()
        {
            ["name"] = one.Name,
            ["status"] = EnumNames.Of(one.Health),
            ["detail"] = one.Detail,
            ["remedy"] = one.Remedy,
            ["fixable"] = one.Fix is not [],
        };
}
