using Kiln.Matter;
using Kiln.Matter.Interaction;

namespace Kiln.Simulator;

/// <summary>A bolt without users or PIN codes.</summary>
internal sealed class DoorLockCluster : Cluster
{
    public DoorLockCluster(Action<string> say)
        : base(ClusterIds.DoorLock, revision: 7)
    {
        const uint LockState = 0,
            LockType = 1,
            ActuatorEnabled = 2,
            OperatingMode = 37,
            SupportedOperatingModes = 38;
        const uint Locked = 1,
            Unlocked = 2;
        var state = Locked;
        void Move(uint to)
        {
            state = to;
            MarkChanged(LockState);
            say($"The door is {(to == Locked ? "locked" : "unlocked")}.");
        }

        AddNumber(LockState, () => state);
        AddNumber(LockType, () => 0);
        AddValue(ActuatorEnabled, writer => writer.Boolean(default, true));
        AddNumber(OperatingMode, () => 0);
        // A cleared bit is a supported mode: here only the normal one.
        AddNumber(SupportedOperatingModes, () => 0xFFFE);
        Add(new CommandDefinition(0, null, Privilege.Operate, _ => Move(Locked)) { NeedsTimedRequest = true });
        Add(new CommandDefinition(1, null, Privilege.Operate, _ => Move(Unlocked)) { NeedsTimedRequest = true });
    }
}
