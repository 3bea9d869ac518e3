using Kiln.Matter;
using Kiln.Matter.Interaction;

namespace Kiln.Simulator;

/// <summary>A dimmer that reaches each level at once, so that there is never a transition to stop.</summary>
internal sealed class LevelControlCluster : Cluster
{
    private const uint CurrentLevel = 0;
    private const int Min = 1,
        Max = 254;
    private const uint OnOffFeature = 1;

    private int _level = Max;

    public LevelControlCluster(OnOffCluster power, Action<string> say)
        : base(ClusterIds.LevelControl, revision: 5, OnOffFeature)
    {
        const uint MinLevel = 2,
            MaxLevel = 3,
            Options = 15,
            OnLevel = 17,
            WithOnOff = 4;
        AddNumber(CurrentLevel, () => (ulong)_level);
        AddNumber(MinLevel, () => Min);
        AddNumber(MaxLevel, () => Max);
        AddNumber(Options, () => 0);
        AddNumber(OnLevel, () => null);

        void Go(int level, bool switchesToo)
        {
            if (switchesToo || power.IsOn)
            {
                _level = Math.Clamp(level, Min, Max);
                MarkChanged(CurrentLevel);
                say($"The level is {_level}.");
                power.Set(!switchesToo || _level > Min);
            }
        }

        // Move to a level, move, step and stop, and then the same four that also switch the light.
        Func<Invocation, int>[] targets =
        [
            call => call.Fields[0].AsByte(),
            call => call.Fields[0].AsByte() == 0 ? Max : Min,
            call => _level + ((call.Fields[0].AsByte() == 0 ? 1 : -1) * call.Fields[1].AsByte()),
        ];
        for (var id = 0u; id < 2 * WithOnOff; id++)
        {
            var (target, switchesToo) = (targets.ElementAtOrDefault((int)(id % WithOnOff)), id >= WithOnOff);
            Add(
                new CommandDefinition(
                    id,
                    null,
                    Privilege.Operate,
                    target is null ? _ => { }
            : call => Go(target(call), switchesToo)
                )
            );
        }
    }
}
