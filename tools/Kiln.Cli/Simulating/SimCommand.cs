using System.CommandLine;
using System.Text.Json.Nodes;
using Kiln.Cli.Serving;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Matter;
using Kiln.Ota;
using Kiln.Simulator;

namespace Kiln.Cli.Simulating;

internal static class SimCommand
{
    public static Command Create()
    {
        var command = new Command("sim", $"Run virtual boards. {Simulation.Notice}");
        var flags = new SimFlags(command);
        var networkInterface = command.Text("--interface", "NAME", "Use only this network interface, such as lo.");
        command.SetAction(
            async (parsed, stop) =>
            {
                var (described, json) = (await flags.ReadAsync(parsed, stop), parsed.WantsJson());
                Terminal.Note(Simulation.Notice);
                await using var simulation = await Simulation.StartAsync(
                    parsed.GetValue(networkInterface),
                    new InlineProgress<NodeEvent>(happened => Print((BoardEvent)happened, json)),
                    parsed.Logger()
                );
                List<VirtualBoard> boards = [];
                foreach (var options in described)
                {
                    boards.Add(await simulation.AddAsync(options));
                }

                if (described[0].Network is not null)
                {
                    simulation.ShareBluetooth(parsed.State());
                }

                PrintReady(boards, json);
                new Thread(() => TakeOrders(boards)) { IsBackground = true }.Start();
                await Task.Delay(Timeout.Infinite, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        );
        return command;
    }

    private static void Print(BoardEvent happened, bool json)
    {
        if (json)
        {
            var name = System.Text.Json.JsonNamingPolicy.CamelCase.ConvertName($"{happened.Kind}");
            Terminal.Event(
                name,
                new()
                {
                    ["board"] = happened.Board,
                    ["softwareVersion"] = happened.Version,
                    ["text"] = happened.Text,
                }
            );
        }
        else
        {
            Terminal.Line($"[{happened.Board}] {happened.Text}");
        }
    }

    private static void PrintReady(List<VirtualBoard> boards, bool json)
    {
        if (json)
        {
            Terminal.Event("ready", new() { ["boards"] = Json.ArrayOf(boards, ToJson) });
            return;
        }

        Terminal.Table(
            boards
                .Select(board =>
                    new[]
                    {
                        board.Options.Name,
                        board.Version is { } version ? Versions.Text(version) : "none",
                        board.Code.ManualCode,
                        board.Code.QrCode,
                        board.SmpAddress,
                        board.SerialPort ?? "",
                    }
                )
                .Prepend(["BOARD", "VERSION", "PAIRING CODE", "QR CODE", "SMP"])
        );
        Terminal.Note("Type 'press N' for board N's button, or 'cut N' to cut its power. Ctrl-C ends.");
    }

    private static JsonObject ToJson(VirtualBoard board) =>
        ProviderJson
            .Pairing(board.Code)
            .With("board", board.Options.Name)
            .With("softwareVersion", board.Version)
            .With("port", board.Port)
            .With("smp", board.SmpAddress)
            .With("serialPort", board.SerialPort)
            .With("folder", board.Options.Folder);

    private static void TakeOrders(List<VirtualBoard> boards)
    {
        while (Console.In.ReadLine() is { } line)
        {
            var words = line.ToUpperInvariant().Split(' ', StringSplitOptions.RemoveEmptyEntries);
            var board = int.TryParse(words.ElementAtOrDefault(1) ?? "1", out var number)
                ? boards.ElementAtOrDefault(number - 1)
                : null;
            Action order = (words.FirstOrDefault(), board) switch
            {
                ("PRESS", not null) => board.Press,
                ("CUT", not null) => board.CutPower,
                _ => () => Terminal.Note($"Type 'press N' or 'cut N', with N from 1 to {boards.Count}."),
            };
            order();
        }
    }
}
