using System.CommandLine;
using System.Globalization;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Sizes;

namespace Kiln.Cli.Sizes;

/// <summary>The options that several size commands have, with the names that the Matter SDK's scripts give them.</summary>
internal static class SizeOptions
{
    /// <summary>As in the SDK, a limit of 0 is none.</summary>
    public static int? LimitOf(this ParseResult parsed, Option<int?> option) =>
        parsed.GetValue(option) is > 0 and var limit ? limit : null;

    public static Option<string?> Database(this Command command, string description) =>
        command.Text("--db", "FILE", description, "--database-file");

    public static Argument<string[]> Records(this Command command)
    {
        var files = command.Positional<string[]>("FILE", "Size records, zips of them, or folders of either.");
        files.Arity = ArgumentArity.ZeroOrMore;
        return files;
    }

    public static Option<double> Increases(this Command command, string description) =>
        command.With(
            new Option<double>("--report-increases", "--threshold")
            {
                Description = description,
                HelpName = "PERCENT",
                CustomParser = result =>
                {
                    var text = result.Tokens[^1].Value;
                    if (
                        double.TryParse(
                            text.TrimEnd('%'),
                            NumberStyles.AllowDecimalPoint,
                            CultureInfo.InvariantCulture,
                            out var percent
                        ) && double.IsFinite(percent)
                    )
                    {
                        return percent;
                    }

                    result.AddError($"--report-increases takes a percentage such as 0.2, not '{text}'.");
                    return 0;
                },
            }
        );

    public static Option<string?> Format(this Command command, string usual) =>
        command.Text(
            "--output-format",
            "FORMAT",
            $"text, markdown, csv, tsv, or json_records, _split, _index, _columns, _values or _table. Default: {usual}.",
            "--to",
            "-t"
        );

    public static Option<string?> OutputFile(this Command command) =>
        command.Text("--output-file", "FILE", "Write the result there, and not to stdout.", "--output", "-O");

    /// <summary>Null if the command's own default applies.</summary>
    public static TableFormat? FormatOf(this ParseResult parsed, Option<string?> option) =>
        (parsed.GetValue(option) is { } name ? TableFormats.Parse(name) : (TableFormat?)null) switch
        {
            null when parsed.WantsJson() => TableFormat.JsonRecords,
            < TableFormat.JsonRecords when parsed.WantsJson() => throw new InputException(
                "--json and --output-format ask for different things. Drop one."
            ),
            var format => format,
        };

    /// <param name="text">Already escaped.</param>
    public static void Write(this ParseResult parsed, Option<string?> file, string text)
    {
        if (parsed.GetValue(file) is not (null or "-") and var path)
        {
            ReportFile.Write(path, text);
            return;
        }

        // The console's own writer would make a system call for every 256 characters.
        using var output = new StreamWriter(Console.OpenStandardOutput(), bufferSize: 1 << 16);
        output.Write(text);
    }
}
