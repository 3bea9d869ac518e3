using System.Text.RegularExpressions;
using Kiln.Core;

namespace Kiln.Boards;

/// <summary>A node of a devicetree that the build has flattened into one file, with no includes or macros left.</summary>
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
                    continue;
                case "{" when !statement.Contains("="):
                    open.Push(Open(statement, open, file, line));
                    nodes.Add(open.Peek());
                    break;
                case "}" when statement is []:
                    _ = open.TryPop(out _) ? 0 : throw InputException.At(file, line, "this '}' closes nothing.");
                    break;
                case ";":
                    open.FirstOrDefault()?.AddProperty(statement);
                    break;
                case var token:
                    statement.Add(token);
                    continue;
            }

            statement = [];
        }

        return open.TryPeek(out var unclosed)
            ? throw InputException.At(file, unclosed.Line, $"the node '{unclosed.Name}' is never closed.")
            : nodes;
    }

    private static DevicetreeNode Open(List<string> words, Stack<DevicetreeNode> open, string file, int line)
    {
        if (words is not [.., [not '&', ..] name] || (open.Count == 0 && words is not ["/"]))
        {
            throw InputException.At(
                file,
                line,
                "this is not a flattened devicetree. Use zephyr/zephyr.dts from a build folder."
            );
        }

        var node =
            open.Count < MaxDepth
                ? new DevicetreeNode(name, open.FirstOrDefault(), line)
                : throw InputException.At(file, line, $"nodes are nested more than {MaxDepth} deep.");
        node.Labels.AddRange(words.Where(word => word.EndsWith(':')).Select(word => word[..^1]));
        return node;
    }

    private void AddProperty(List<string> statement)
    {
        if (statement.Where(word => !word.EndsWith(':')).ToList() is [var key, .. var value])
        {
            Properties[key] = [.. value.Where(word => word is not ("=" or "<" or ">" or ","))];
        }
    }

    // Comments, strings, references by path, words with a label's colon, and single marks. An unclosed comment or
    // string runs to the end of the text, so that nothing is scanned twice.
    [GeneratedRegex(
        """/\*(?s:.*?)(?:\*/|\z)|//.*|"(?>[^"\\]+|\\.?)*"?|&\{[\w/@,.+-]*\}|[\w#&?+.@-][\w#?+.,@-]*:?|\S"""
    )]
    private static partial Regex Token();
}
