using Kiln.Matter;
using Kiln.Matter.Interaction;

namespace Kiln.Simulator;

internal sealed class OnOffCluster : Cluster
{
    public const uint Toggle = 2;

    private const uint OnOff = 0;

    private readonly Action<string> _say;

    public OnOffCluster(Action<string> say)
        : base(ClusterIds.OnOff, revision: 6)
    {
        _say = say;
        AddValue(OnOff, writer => writer.Boolean(default, IsOn));
        Add(new CommandDefinition(0, null, Privilege.Operate, _ => Set(false)));
        Add(new CommandDefinition(1, null, Privilege.Operate, _ => Set(true)));
        Add(new CommandDefinition(Toggle, null, Privilege.Operate, _ => Set(!IsOn)));
    }

    public bool IsOn { get; private set; }

    public void Set(bool on)
    {
        if (on != IsOn)
        {
            IsOn = on;
            MarkChanged(OnOff);
            _say($"The light is {(on ? "on" : "off")}.");
        }
    }
}
