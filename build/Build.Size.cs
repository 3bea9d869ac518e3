using Kiln.Boards;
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
            _.Description("Records each board's sizes under artifacts/sizes, and draws them")
                .DependsOn(Package)
                .Before(Check, Publish, Flash)
                .OnlyWhenDynamic(() => _failure is null && _pipeline is not { Releases: [] }, BoardIsLeft)
                .ProceedAfterFailure()
                .Executes(
                    BoardStep(async () =>
                    {
                        // Those over their budget too: they are the sizes that somebody wants to see.
                        var pipeline = Packaged();
                        if (pipeline.Releases is [])
                        {
                            throw pipeline.Nothing("There is no release to measure. Package one first.");
                        }

                        var boards = BoardCatalog.Load(StateFolder).WithProject(pipeline.Recipe?.Folder);
                        var commit = await new CommitFinder(pipeline.Recipe?.Folder ?? RootDirectory).FindAsync(
                            null,
                            Interrupt.Token
                        );
                        var programs = pipeline
                            .Releases.Select(release => SizeAnalysis.Of(release, null, Logger))
                            .ToList();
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
                    })
                );
}
