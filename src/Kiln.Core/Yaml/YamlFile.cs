using System.ComponentModel;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;
using YamlDotNet.RepresentationModel;

namespace Kiln.Core;

/// <summary>Reads one YAML document into values that know their file and line.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class YamlFile
{
    internal const int MaxBytes = 1 << 20;
    internal const int MaxDepth = 64;
    internal const int MaxValues = 100_000;

    public static YamlValue Read(string path) => Parse(TextInput.Read(path, MaxBytes), path);

    /// <param name="name">What to call the text in an error.</param>
    public static YamlValue Parse(string text, string name)
    {
        var parser = new Parser(new StringReader(text));
        try
        {
            CheckStructure(parser, name);
            var stream = new YamlStream();
            stream.Load(new StringReader(text));
            var documents = stream
                .Documents.Select(document => new YamlValue(document.RootNode, name, "the file"))
                .Where(root => !root.IsEmpty)
                .ToList();
            return documents switch
            {
                [] => new YamlValue(new YamlScalarNode(""), name, "the file"),
                [var root] => root,
                _ => throw documents[1].Error("a second YAML document starts here. Keep one."),
            };
        }
        catch (YamlException error)
        {
            // For a tab, the error starts at the value before it.
            var (line, hint) = error.Message.Contains(" tab ", StringComparison.Ordinal)
                ? (LineOfTab(text, (int)error.Start.Line), " Indent with spaces, not tabs.")
                : (error.Start.Line, "");
            throw InputException.At(name, line, $"this is not valid YAML: {error.Message}{hint}", error);
        }
        catch (Exception error) when (error is InvalidOperationException or ArgumentException)
        {
            // The scanner reports some unclosed brackets this way, without a position.
            throw InputException.At(name, parser.Current?.End.Line ?? 1, "this is not valid YAML.", error);
        }
    }

    private static long LineOfTab(string text, int from) =>
        text.Split('\n')
            .Index()
            .Skip(from - 1)
            .Where(line => line.Item.TrimStart(' ').StartsWith('\t'))
            .Select(line => line.Index + 1)
            .FirstOrDefault(from);

    // The loader recurses, and hashes keys through their aliases, so the limits are checked on the flat events first.
    private static void CheckStructure(Parser parser, string name)
    {
        var anchors = new Dictionary<AnchorName, (long Values, int Height)>();
        var open = new Stack<(AnchorName Anchor, long ValuesBefore, int Height)>();
        long values = 0;
        while (parser.MoveNext() && parser.Current is { } current)
        {
            var height = 0;
            switch (current)
            {
                case Scalar scalar:
                    values++;
                    anchors[scalar.Anchor] = (1, 0);
                    break;
                case NodeEvent start:
                    anchors.Remove(start.Anchor);
                    open.Push((start.Anchor, values++, 1));
                    break;
                case MappingEnd or SequenceEnd:
                    var closed = open.Pop();
                    height = closed.Height;
                    anchors[closed.Anchor] = (values - closed.ValuesBefore, height);
                    break;
                case AnchorAlias alias:
                    var target = anchors.TryGetValue(alias.Value, out var found)
                        ? found
                        : throw InputException.At(
                            name,
                            alias.Start.Line,
                            $"*{alias.Value} names no anchor that ends before it."
                        );
                    values += target.Values;
                    height = target.Height;
                    break;
            }

            if (open.Count + height > MaxDepth || values > MaxValues)
            {
                throw InputException.At(
                    name,
                    current.Start.Line,
                    values > MaxValues
                        ? $"the file has more than {MaxValues:N0} values once its aliases are expanded."
                        : $"values are nested more than {MaxDepth} deep."
                );
            }

            if (open.TryPop(out var parent))
            {
                open.Push(parent with { Height = Math.Max(parent.Height, height + 1) });
            }
        }
    }
}
