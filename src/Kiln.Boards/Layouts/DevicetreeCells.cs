using System.Text.RegularExpressions;
using Kiln.Core;

namespace Kiln.Boards;

/// <summary>Works out the cells of a property as overlays write them: numbers, DT_SIZE_K and _M, + - * and brackets.</summary>
internal sealed partial class DevicetreeCells
{
    private const int MaxTokens = 200;

    private readonly Queue<string> _tokens;

    private DevicetreeCells(IEnumerable<string> tokens) => _tokens = new(tokens);

    /// <summary>Null if a cell is anything else, or does not fit 32 bits.</summary>
    public static List<long>? Evaluate(IEnumerable<string> words)
    {
        var cells = new DevicetreeCells(Token().Matches(string.Join(' ', words)).Select(match => match.Value));
        List<long> values = [];
        while (cells._tokens.Count is > 0 and <= MaxTokens && cells.Cell() is { } value)
        {
            values.Add(value);
            if (cells._tokens.Count == 0)
            {
                return values;
            }
        }

        return null;
    }

    private static long? InRange(Int128? value) => value >= 0 && value <= uint.MaxValue ? (long)value.Value : null;

    private bool Take(string token) => _tokens.TryPeek(out var next) && next == token && _tokens.TryDequeue(out _);

    private long? Cell() =>
        Take("DT_SIZE_K") ? InRange(Cell() << 10)
        : Take("DT_SIZE_M") ? InRange(Cell() << 20)
        : Take("(") ? (Sum() is { } inner && Take(")") ? inner : null)
        : _tokens.TryDequeue(out var token) ? Number(token)
        : null;

    // As in C, a leading zero makes a number octal.
    private static long? Number(string token) =>
        token is ['0', >= '0' and <= '9', ..]
            ? (
                token.Length <= 12 && token.All(digit => digit is >= '0' and <= '7')
                    ? InRange(Convert.ToInt64(token, 8))
                    : null
            )
        : Numbers.TryParse(token, out var number) ? InRange(number)
        : null;

    private long? Sum()
    {
        var value = Product();
        while (_tokens.TryPeek(out var sign) && sign is "+" or "-")
        {
            value += (_tokens.Dequeue() == "+" ? 1 : -1) * Product();
        }

        return InRange(value);
    }

    private long? Product()
    {
        var value = Cell();
        while (Take("*"))
        {
            value = InRange((Int128?)value * Cell());
        }

        return value;
    }

    [GeneratedRegex(@"\w+|\S")]
    private static partial Regex Token();
}
