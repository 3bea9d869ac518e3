using Kiln.Boards;
using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>The options that a method can honour.</summary>
[Flags]
internal enum Takes
{
    Port = 1,
    Probe = 2,
    Erase = 4,
    Recover = 8,
    FactoryData = 16,
    Activation = 32,
    BuildFolder = 64,
    BaudRate = 128,
    All = 256,

    /// <summary>Its <see cref="Erase"/> goes by range, and so can stop short of what the chip's maker wrote.</summary>
    RangeErase = 512,

    /// <summary>What every tool for a J-Link takes.</summary>
    JLink = Probe | All | Erase | FactoryData,
}

/// <summary>One value of <c>--via</c>.</summary>
/// <param name="Program">The program that it runs; null if Kiln speaks the protocol itself.</param>
internal sealed record FlashMethod(
    string Name,
    Takes Options,
    Func<ToolRunner, string>? Program,
    Func<Firmware, FlashRequest, IFlashJob> CreateJob
)
{
    private const Takes OwnClient = Takes.Port | Takes.Probe | Takes.All | Takes.BaudRate;
    private const Takes ByRange = Takes.Erase | Takes.RangeErase | Takes.FactoryData;

    public static IReadOnlyList<FlashMethod> All { get; } =
    [
        Tool(MethodNames.Nrfutil, Takes.JLink | Takes.Recover, _ => Nrfutil.Program, target => new Nrfutil(target)),
        Tool(MethodNames.Nrfjprog, Takes.JLink | Takes.Recover, _ => Nrfjprog.Program, target => new Nrfjprog(target)),
        Tool(MethodNames.JLink, Takes.JLink, JLinkCommander.Program, target => new JLinkCommander(target)),
        Tool(MethodNames.OpenOcd, Takes.JLink | Takes.Recover, _ => OpenOcd.Program, target => new OpenOcd(target)),
        Tool(MethodNames.PyOcd, Takes.JLink | Takes.Recover, _ => PyOcd.Program, target => new PyOcd(target)),
        Tool(
            MethodNames.West,
            Takes.JLink | Takes.Recover | Takes.BuildFolder,
            _ => West.Program,
            target => new West(target)
        ) with
        {
            IsFallback = false,
        },
        Tool(MethodNames.Bdt, ByRange, _ => Bdt.Program, target => new Bdt(target)),
        Tool(MethodNames.SpiBurn, ByRange, _ => SpiBurn.Program, target => new SpiBurn(target)),
        Tool(
            MethodNames.Sctool,
            ByRange | Takes.Port | Takes.Probe | Takes.All,
            _ => Sctool.Program,
            target => new Sctool(target)
        ),
        new(SmpJob.Method, OwnClient | Takes.Activation, null, (firmware, request) => new SmpJob(firmware, request)),
        new(DfuJob.Method, OwnClient, null, (firmware, request) => new DfuJob(firmware, request)),
    ];

    /// <summary>Whether it is taken unasked when the tools before it are not installed.</summary>
    public bool IsFallback { get; private init; } = true;

    /// <summary>The methods that a board lists, best first.</summary>
    public static IReadOnlyList<FlashMethod> Of(BoardProfile board) =>
        [.. board.FlashMethods.Select(Find).OfType<FlashMethod>()];

    /// <summary>Takes any letter case. Null if no method has that name.</summary>
    public static FlashMethod? Find(string name) => All.FirstOrDefault(method => method.Name == MethodNames.Find(name));

    /// <summary>The named method, else the board's best that takes the options and is installed.</summary>
    /// <param name="implied">The only method that takes this kind of file, if there is one.</param>
    public static FlashMethod Choose(FlashRequest request, BoardProfile? board, bool all, string? implied = null)
    {
        var offered = board is null ? All : Of(board);
        var needed = Needs(request, all).ToList();
        var fitting = offered.Where(method => needed.All(need => method.Options.HasFlag(need.Option))).ToList();
        var via = request.Via
            ?? implied
            ?? (
                SmpAddress.IsNetwork(request.Port) || (board is null && request.Port is not null) ? SmpJob.Method : null
            );
        var method = via is null
            ? Best(fitting, request.Tools)
                ?? offered.FirstOrDefault(method => method.Options.HasFlag(Takes.Port) == request.Port is not null)
                ?? offered.Concat(All).First()
            : Find(via)
                ?? throw new InputException(
                    $"Unknown method '{via}'.{Spelling.Suggestion(via, Names(All))} --via takes {Either(All)}."
                );
        if (!offered.Contains(method))
        {
            throw new InputException(
                $"{board!.Name} cannot be flashed with {method.Name}. "
                    + (
                        offered.Count > 0
                            ? $"Use --via {Either(offered)}."
                            : "Its board.yml lists no method that Kiln has."
                    )
            );
        }

        if (needed.FirstOrDefault(need => !method.Options.HasFlag(need.Option)) is { Flag: { } flag })
        {
            throw new InputException(
                $"--via {method.Name} does not use {flag}. Leave it out"
                    + (fitting.Count > 0 ? $", or use --via {Either(fitting)}." : ".")
            );
        }

        return Conflict(request, method, all) is { } conflict ? throw new InputException(conflict) : method;
    }

    // SMP leaves the bootloader as it is and needs a server on the board, so it does not stand in for a missing tool.
    private static FlashMethod? Best(List<FlashMethod> fitting, ToolRunner tools) =>
        fitting is [{ Program: null } first, ..]
            ? first
            : fitting.FirstOrDefault(method =>
                method.Program is not null && tools.Find(method.Program(tools)) is not null && method.IsFallback
            ) ?? fitting.FirstOrDefault();

    private static IEnumerable<(Takes Option, string Flag)> Needs(FlashRequest request, bool all) =>
        from need in ((bool Given, Takes Option, string Flag)[])
            [
                (request.Port is not null, Takes.Port, "--port"),
                (request.Probe is not null, Takes.Probe, "--probe"),
                (request.Erase, Takes.Erase, "--erase"),
                (request.Recover, Takes.Recover, "--recover"),
                (request.FactoryData is not null, Takes.FactoryData, "--factory-data"),
                (request.Activation == SmpActivation.Confirm, Takes.Activation, "--confirm"),
                (request.Activation == SmpActivation.None, Takes.Activation, "--smp"),
                (request.BuildFolder is not null, Takes.BuildFolder, "--build-dir"),
                (request.BaudRate is not null, Takes.BaudRate, "--baud"),
                (all, Takes.All, "--all"),
            ]
        where need.Given
        select (need.Option, need.Flag);

    private static string? Conflict(FlashRequest request, FlashMethod method, bool all) =>
        request switch
        {
            { Port: "" } => $"--port is empty. {SerialPortException.KnownPorts}",
            { Port: not null, Probe: not null } => "--port and --probe both choose the board. Leave one out.",
            { Port: not null } or { Probe: not null } when all =>
                "--all takes every board. Leave out --port and --probe.",
            { FactoryData: not null } when all =>
                "Factory data belongs to one board. Leave out --all or --factory-data.",
            _ when SmpAddress.IsNetwork(request.Port) && method.Name != SmpJob.Method =>
                $"Only --via smp reaches {request.Port}.",
            { Probe: { } probe } when !method.Options.HasFlag(Takes.Port) => JLinks.SerialProblem(probe),
            _ => null,
        };

    private static FlashMethod Tool(
        string name,
        Takes options,
        Func<ToolRunner, string> program,
        Func<ProbeTarget, ProbeTool> create
    ) => new(name, options, program, (firmware, request) => new ProbeJob(name, options, create, firmware, request));

    private static IEnumerable<string> Names(IEnumerable<FlashMethod> methods) => methods.Select(method => method.Name);

    private static string Either(IEnumerable<FlashMethod> methods) => MethodNames.Either(Names(methods));
}
