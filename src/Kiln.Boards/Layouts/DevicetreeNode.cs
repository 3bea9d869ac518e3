using System.Text.RegularExpressions;
using Kiln.Core;

namespace Kiln.Boards;

/// <summary>A node of a devicetree or an overlay. Includes are not followed.</summary>
internal sealed partial class DevicetreeNode(string name, DevicetreeNode? parent, int line)
{
    private const int MaxDepth = 64;

    public string Name => name;

    public DevicetreeNode? Parent => parent;

    public int Line => line;

    public List<string> Labels { get; } = [];

    /// <summary>Each property's value as its tokens, with the quotes still on strings.</summary>
    public Dictionary<string, List<string>> Properties { get; } = [];

    public string Path => parent is null ? "" : $"{parent.Path}/{name}";

    public bool IsCompatible(string compatible) =>
        Properties.GetValueOrDefault("compatible")?.Contains($"\"{compatible}\"") is true;

    /// <summary>Every node of the file, in its order.</summary>
    public static List<DevicetreeNode> ParseAll(string text, string file)
    {
        List<DevicetreeNode> nodes = [];
        List<string> statement = [];
        var open = new Stack<DevicetreeNode>();
        var (line, position) = (1, 0);
        foreach (var match in Token().EnumerateMatches(text))
        {
            line += text.AsSpan(position, match.Index - position).Count('\n');
            position = match.Index;
            switch (text.Substring(match.Index, match.Length))
            {
                case ['/', '*' or '/', ..]:
                case ['#', ..] directive when Directive().IsMatch(directive):
                    continue;
                case ['#', ..] condition when Condition().IsMatch(condition):
                    throw InputException.At(
                        file,
                        line,
                        "Kiln cannot tell which side of this condition applies. Use zephyr/zephyr.dts from a build folder."
                    );
                case "{" when !statement.Contains("="):
                    open.Push(Open(statement, open, file, line));
                    nodes.Add(open.Peek());
                    break;
                case "}" when statement is []:
                    _ = open.TryPop(out _) ? 0 : throw InputException.At(file, line, "this '}' closes nothing.");
                    break;
                case ";":
                    Innermost(open)?.AddProperty(statement);
                    break;
                case var token:
                    statement.Add(token);
                    continue;
            }

            statement.Clear();
        }

        return open.TryPeek(out var unclosed)
            ? throw InputException.At(file, unclosed.Line, $"the node '{unclosed.Name}' is never closed.")
            : nodes;
    }

    private static DevicetreeNode? Innermost(Stack<DevicetreeNode> open) => open.TryPeek(out var node) ? node : null;

    private static DevicetreeNode Open(List<string> words, Stack<DevicetreeNode> open, string file, int line)
    {
        if (words is not [.., var name] || (open.Count == 0) != (name is "/" or ['&', ..]))
        {
            throw InputException.At(
                file,
                line,
                "this is not a devicetree node: the top level has '/' and '&label', and only it does."
            );
        }

        var node =
            open.Count < MaxDepth
                ? new DevicetreeNode(name, Innermost(open), line)
                : throw InputException.At(file, line, $"nodes are nested more than {MaxDepth} deep.");
        node.Labels.AddRange(words.FindAll(IsLabel).ConvertAll(word => word[..^1]));
        node.Labels.AddRange(name is ['&', not '{', ..] ? [name[1..]] : []);
        return node;
    }

    private void AddProperty(List<string> statement)
    {
        statement.RemoveAll(IsLabel);
        if (statement is [var key, .. var value])
        {
            value.RemoveAll(word => word is "=" or "<" or ">" or ",");
            Properties[key] = value;
        }
    }

    private static bool IsLabel(string word) => word.EndsWith(':');

    // Comments, directives, strings, references by path, words with a label's colon, and single marks. An unclosed comment or
    // string runs to the end of the text, so that nothing is scanned twice.
    [GeneratedRegex(
        """/\*(?s:.*?)(?:\*/|\z)|//.*|#include\b.*|#(?:define|undef|if|ifdef|ifndef|elif|else|endif)(?![\w-]).*|"(?>[^"\\]+|\\.?)*"?|&\{[\w/@,.+-]*\}|[\w#&?+.@-][\w#?+.,@-]*:?|\S"""
    )]
    private static partial Regex Token();

    [GeneratedRegex(@"\A#(include|define|undef)\b")]
    private static partial Regex Directive();

    [GeneratedRegex(@"\A#(if|ifdef|ifndef|elif|else|endif)(?![\w-])")]
    private static partial Regex Condition();
}
