using System.Text.RegularExpressions;
using Kiln.Core;

namespace Kiln.Matter.Schema;

/// <summary>Reads clusters.txt, whose head describes its form.</summary>
internal static partial class SchemaReader
{
    public static List<ClusterSchema> ReadBundled()
    {
        using var text = new StreamReader(typeof(SchemaReader).Assembly.GetManifestResourceStream("clusters.txt")!);
        List<ClusterSchema> clusters = [];
        while (text.ReadLine() is { } line)
        {
            var words = new Queue<string>(
                line.StartsWith('#') ? [] : Word().Matches(line).Select(match => match.Value)
            );
            if (Take(words, "cluster"))
            {
                clusters.Add(new(Number(words.Dequeue()), words.Dequeue()));
            }
            else if (Take(words, "command"))
            {
                var none = new ValueShape(ValueKind.Structure);
                clusters[^1]
                    .CommandList.Add(
                        new(
                            Number(words.Dequeue()),
                            words.Dequeue(),
                            Take(words, "{") ? Fields(words) : none,
                            Take(words, "->") ? Shape(words) : none
                        )
                    );
            }
            else if (words.Count > 0)
            {
                clusters[^1]
                    .AttributeList.Add(
                        new(
                            Number(words.Dequeue()),
                            words.Dequeue(),
                            words.Count > 0 ? Shape(words) : ValueShape.Unsigned
                        )
                    );
            }
        }

        return clusters;
    }

    private static uint Number(string word) =>
        Numbers.TryParse(word, out var value)
            ? (uint)value
            : throw new InvalidDataException($"'{word}' in clusters.txt");

    private static bool Take(Queue<string> words, string expected) =>
        words.TryPeek(out var next) && next == expected && words.TryDequeue(out _);

    private static ValueShape Shape(Queue<string> words)
    {
        if (!Take(words, "["))
        {
            return Take(words, "{") ? Fields(words) : new(Enum.Parse<ValueKind>(words.Dequeue(), ignoreCase: true));
        }

        var list = new ValueShape(ValueKind.List, words.Peek() == "]" ? ValueShape.Unsigned : Shape(words));
        words.Dequeue();
        return list;
    }

    private static ValueShape Fields(Queue<string> words)
    {
        List<FieldShape> fields = [];
        for (var tag = 0u; !Take(words, "}"); tag++)
        {
            var name = words.Dequeue();
            if (Take(words, "="))
            {
                (tag, name) = (Number(name), words.Dequeue());
            }

            var fallback =
                Take(words, "~") ? FieldDefault.Zero
                : Take(words, "?") ? FieldDefault.Null
                : FieldDefault.Absent;
            fields.Add(new((byte)tag, name, Take(words, ":") ? Shape(words) : ValueShape.Unsigned, fallback));
        }

        return new(ValueKind.Structure)
        {
            Fields = [.. fields, new(Interaction.Cluster.FabricIndexTag, "fabricIndex", ValueShape.Unsigned)],
        };
    }

    [GeneratedRegex(@"\w+|->|\S")]
    private static partial Regex Word();
}
