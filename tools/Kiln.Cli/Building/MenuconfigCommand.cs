using System.CommandLine;
using System.Text.Json.Nodes;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Releases;

namespace Kiln.Cli.Building;

internal static class MenuconfigCommand
{
    public static Command Create()
    {
        var (target, options) = (new BuildTarget(), new BuildOptions());
        var command = new Command("menuconfig", "Open Kconfig's menu on a build, and list what you change there.")
        {
            target.Words,
            target.Board,
        };
        options.All.ToList().ForEach(command.Add);
        command.SetAction(
            async (parsed, cancellation) =>
            {
                var order = options.Complete(parsed, target.Read(parsed).Order);
                var job = order.Plan(parsed.Boards(), parsed.Logger()) is [var only]
                    ? only
                    : throw new InputException("menuconfig takes one board and one type.");
                var request = (await order.RequestsAsync([job], parsed.State(), cancellation))[0];
                var changed = await new ReleaseSteps(parsed.Logger()).MenuconfigAsync(request, cancellation);
                if (parsed.WantsJson())
                {
                    Terminal.Document(
                        new JsonObject
                        {
                            ["changed"] = new JsonArray([.. changed.Select(line => JsonValue.Create(line))]),
                        }
                    );
                    return;
                }

                Terminal.Note(
                    changed is []
                        ? "Nothing was changed."
                        : "These last until the build is configured again. To keep them, add them to prj.conf:"
                );
                changed.ToList().ForEach(Terminal.Line);
            }
        );
        return command;
    }
}
