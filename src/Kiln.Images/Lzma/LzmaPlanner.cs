namespace Kiln.Images;

/// <summary>Chooses the cheapest steps through the data, a stretch at a time, at the model's current prices.</summary>
internal sealed class LzmaPlanner(byte[] data, LzmaModel model, int dictionarySize)
{
    private const int MaxStretch = 1024;
    private const int SearchDepth = 96;

    // A copy this long is taken at once, which keeps long runs from costing quadratic time.
    private const int GoodLength = 96;

    private readonly Node[] _nodes = new Node[MaxStretch + LzmaStep.MaxLength + 1];
    private readonly List<LzmaStep> _copies = [];

    // Each holds a position plus one: the latest with two given bytes, with a hash of three, and the one before that.
    private readonly int[] _latestPair = new int[1 << 16];
    private readonly int[] _latestTriple = new int[1 << 18];
    private readonly int[] _earlier = new int[data.Length];
    private int _indexed;

    /// <summary>Lazy, so that each stretch is priced after the one before it has been written.</summary>
    public IEnumerable<(int Position, LzmaHistory History, LzmaStep Step)> Steps()
    {
        var (start, history) = (0, LzmaHistory.Initial);
        Stack<LzmaStep> path = [];
        while (start < data.Length)
        {
            for (var node = Plan(start, history); node > 0; node -= _nodes[node].Step.Length)
            {
                path.Push(_nodes[node].Step);
            }

            while (path.TryPop(out var step))
            {
                yield return (start, history, step);
                (start, history) = (start + step.Length, history.After(step));
            }
        }
    }

    // Finds the shortest path to the first position that no step jumps over, and returns its offset.
    private int Plan(int start, LzmaHistory initial)
    {
        _nodes[0] = new Node(0, default, initial);
        int offset = 0,
            reach = 0;
        do
        {
            var (price, _, history) = _nodes[offset];
            var position = start + offset;
            void Try(LzmaStep step, bool force = false)
            {
                var (target, total) = (offset + step.Length, price + model.Price(position, history, step));
                while (reach < target)
                {
                    _nodes[++reach] = new Node(int.MaxValue, default, default);
                }

                if (force || total < _nodes[target].Price)
                {
                    _nodes[target] = new Node(total, step, history.After(step));
                }
            }

            var longest = FindCopies(position, history);
            if (longest.Length >= GoodLength)
            {
                Try(longest, force: true);
                return offset + longest.Length;
            }

            Try(LzmaStep.Literal);
            var covered = 1;
            foreach (var copy in _copies)
            {
                // New distances come nearest first, so a farther one is worth trying only for the lengths that it adds.
                for (
                    var length = copy.Recent switch
                    {
                        0 => 1,
                        > 0 => 2,
                        _ => covered + 1,
                    };
                    length <= copy.Length;
                    length++
                )
                {
                    Try(copy with { Length = length });
                }

                covered = copy.Recent < 0 ? copy.Length : covered;
            }
        } while (++offset < reach && offset < MaxStretch);

        return offset;
    }

    private LzmaStep FindCopies(int position, in LzmaHistory history)
    {
        _copies.Clear();
        var ahead = data.AsSpan(position, Math.Min(LzmaStep.MaxLength, data.Length - position));
        var longest = LzmaStep.Literal;
        for (var recent = 0; recent < 4; recent++)
        {
            var distance = history[recent];
            if (
                distance <= position
                && ahead.CommonPrefixLength(data.AsSpan(position - distance)) is var length and > 0
            )
            {
                _copies.Add(new LzmaStep(length, recent, distance));
                longest = length > longest.Length ? _copies[^1] : longest;
            }
        }

        if (ahead.Length < 3)
        {
            return longest;
        }

        for (; _indexed < position; _indexed++)
        {
            _earlier[_indexed] = _latestTriple[TripleAt(_indexed)];
            _latestTriple[TripleAt(_indexed)] = _latestPair[PairAt(_indexed)] = _indexed + 1;
        }

        var (best, oldest) = (1, Math.Max(0, position - dictionarySize));
        var candidate = _latestPair[PairAt(position)] - 1;
        var enough = Math.Min(ahead.Length, GoodLength);
        for (var depth = 0; candidate >= oldest && depth < SearchDepth && best < enough; depth++)
        {
            if (
                data[candidate + best] == ahead[best]
                && ahead.CommonPrefixLength(data.AsSpan(candidate)) is var length
                && length > best
            )
            {
                best = length;
                _copies.Add(new LzmaStep(length, -1, position - candidate));
                longest = length > longest.Length ? _copies[^1] : longest;
            }

            candidate = (depth == 0 ? _latestTriple[TripleAt(position)] : _earlier[candidate]) - 1;
        }

        return longest;
    }

    private int PairAt(int position) => data[position] | (data[position + 1] << 8);

    private int TripleAt(int position) =>
        (int)((uint)(PairAt(position) | (data[position + 2] << 16)) * 2654435761 >> 14);

    /// <summary>
    /// The cheapest known way to reach a position: its price, its last step, and the history after that.
    /// </summary>
    private readonly record struct Node(int Price, LzmaStep Step, LzmaHistory History);
}
