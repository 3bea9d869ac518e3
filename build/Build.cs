using System.Reflection;
using Kiln.Core;
using Nuke.Common;
using Nuke.Common.IO;
using LogLevel = Microsoft.Extensions.Logging.LogLevel;

namespace Kiln.Graph;

/// <summary>The graph. Each target is a few lines over the libraries, or over the .NET SDK.</summary>
internal sealed partial class Build : NukeBuild
{
    private static readonly CancellationTokenSource Interrupt = new();
    private static ErrorReport? _failure;

    private static AbsolutePath Artifacts => RootDirectory / "artifacts";

    private static LineLogger Logger =>
        new(
            line => Console.Error.WriteLine(TerminalText.Escape(line)),
            Verbosity == Verbosity.Verbose ? LogLevel.Debug : LogLevel.Information
        );

    public static int Main(string[] arguments)
    {
        Environment.SetEnvironmentVariable("NUKE_TELEMETRY_OPTOUT", "1");
        _failure = UnknownParameter(arguments) ?? MisplacedDataset(arguments);
        var exitCode = _failure?.ExitCode ?? Execute<Build>(build => build.Demo);
        if (_pipeline is not null)
        {
            BoardSummary.Of(_pipeline.Runs).ToList().ForEach(Print);
            _failure ??= _pipeline.Failure is { } error ? ErrorReport.From(error) : null;
        }

        if (_failure is null)
        {
            return exitCode == 0 ? 0 : ErrorReport.Failed;
        }

        Console.Error.WriteLine(string.Join(Environment.NewLine, _failure.Lines));
        return _failure.ExitCode;
    }

    // Nuke ignores a parameter that it does not know, so a mistyped --key would sign with the development key.
    private static ErrorReport? UnknownParameter(string[] arguments)
    {
        var known = new[] { typeof(Build), typeof(NukeBuild) }
            .SelectMany(type => type.GetProperties())
            .Select(property => (property.Name, Parameter: property.GetCustomAttribute<ParameterAttribute>()))
            .Where(found => found.Parameter is not null)
            .Select(found => "--" + (found.Parameter!.Name ?? found.Name).ToLowerInvariant())
            .ToList();
        var unknown = arguments.FirstOrDefault(word =>
            TypedParameterAttribute.NameIn(word) is { } name && !known.Contains("--" + name)
        );
        if (unknown?.Split('=') is not [var typed, .. var value])
        {
            return null;
        }

        return ErrorReport.From(
            new InputException(
                value is [_, ..] && known.Contains("--" + TypedParameterAttribute.NameIn(typed))
                    ? $"Put a space, not '=', between {typed} and its value."
                    : $"Unknown parameter '{typed}'.{Spelling.Suggestion(typed, known)} --help lists them."
            )
        );
    }

    // Nuke would print it as an unknown target, and keep it in its log.
    private static ErrorReport? MisplacedDataset(string[] arguments)
    {
        string? parameter = null;
        foreach (var word in arguments)
        {
            parameter = TypedParameterAttribute.NameIn(word) ?? parameter;
            if (StrayDataset.IsIn(word) && !nameof(ThreadDataset).Equals(parameter, StringComparison.OrdinalIgnoreCase))
            {
                return ErrorReport.From(new InputException("A Thread dataset needs --thread-dataset before it."));
            }
        }

        return null;
    }

    /// <summary>Runs a target's work. Its error is printed last, as the command would, in place of Nuke's stack trace.</summary>
    private static Func<Task> Step(Func<Task> work) =>
        async () =>
        {
            try
            {
                await work();
            }
            catch (Exception error)
            {
                _failure = ErrorReport.From(error);
                throw new StepFailedException();
            }
        };

    /// <summary>The target fails if a board fails in it. Later targets still run, for the boards that are left.</summary>
    private static Func<Task> BoardStep(Func<Task> work) =>
        async () =>
        {
            static int Failures() => _pipeline?.Runs.Count(run => run.Error is not null) ?? 0;
            var before = Failures();
            await Step(work)();
            if (Failures() > before)
            {
                throw new StepFailedException();
            }
        };

    private static Func<Task> BoardStep(Action work) => BoardStep(() => Task.Run(work));

    private static void Print(string line) => Console.WriteLine(TerminalText.Escape(line));

    private sealed class StepFailedException() : Exception("See the error below.")
    {
        public override string? StackTrace => null;

        public override string ToString() => Message;
    }
}
