using Kiln.Boards;
using Kiln.Releases;
using Kiln.Sizes;
using Nuke.Common;

namespace Kiln.Graph;

internal sealed partial class Build
{
    [Parameter("Size: the database to add the records to. Default: artifacts/sizes.db")]
    public string? SizeDb { get; set; }

    [Parameter("Size: count as the Matter SDK's scripts do")]
    public bool SdkTotals { get; set; }

    public Target Size =>
        _ =>
            _.Description("Records each board's sizes under artifacts/sizes, draws them, and checks the budgets")
                .DependsOn(Package)
                .Before(Publish, Flash)
                .Executes(
                    Step(async () =>
                    {
                        var recipe = Recipe.Resolve(App);
                        var boards = BoardCatalog.Load(StateFolder).WithProject(recipe.Folder);
                        var commit = await new CommitFinder(recipe.Folder ?? RootDirectory).FindAsync(
                            null,
                            Interrupt.Token
                        );
                        var programs = _releases.ConvertAll(release => SizeAnalysis.Of(release, null, Logger));
                        var records = programs.ConvertAll(program =>
                            SizeRecord.Of(ReleaseThing.Of(program.Release!, boards), commit, program, SdkTotals)
                        );
                        foreach (var (program, record) in programs.Zip(records))
                        {
                            Print($"{program.Title}: flash {program.Total.Flash:N0}, RAM {program.Total.Ram:N0}");
                            Headroom.Of(program.Release!, boards).ToList().ForEach(room => Print($"  {room}"));
                            Print($"  {record.Write(Artifacts / "sizes" / record.FileName)}");
                        }

                        using var database = SizeDatabase.Create(SizeDb ?? Artifacts / "sizes.db");
                        database.Add(commit.IsComplete ? records : [], logger: Logger);
                        SizePage.Write(Artifacts / "sizes.html", programs, boards, database);
                        Print(
                            commit.IsComplete
                                ? Artifacts / "sizes.html"
                                : $"{Artifacts / "sizes.html"}, without this build's history: it has no commit"
                        );
                        EnsureBudgets();
                    })
                );

    private void EnsureBudgets() =>
        new BudgetCheck(Recipe.Resolve(App), BoardCatalog.Load(StateFolder), Logger).Ensure(_releases);
}
