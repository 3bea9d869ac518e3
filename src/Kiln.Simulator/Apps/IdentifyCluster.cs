using Kiln.Matter;
using Kiln.Matter.Interaction;
using Kiln.Matter.Runtime;

namespace Kiln.Simulator;

internal sealed class IdentifyCluster : Cluster
{
    public IdentifyCluster(EventLoop loop, Action<string> say)
        : base(ClusterIds.Identify, revision: 4)
    {
        const uint IdentifyTime = 0,
            IdentifyType = 1,
            Display = 4;
        var until = TimeSpan.Zero;
        void Identify(ushort seconds)
        {
            until = loop.Now + TimeSpan.FromSeconds(seconds);
            say($"Identifying for {seconds} s.");
            MarkChanged(IdentifyTime);
        }

        Add(
            new AttributeDefinition(IdentifyTime, (writer, _) =>
                writer.UInt(default, (ulong)Math.Max(0, Math.Ceiling((until - loop.Now).TotalSeconds)))
            )
            {
                Write = (_, value) => Identify(value.AsUInt16()),
            }
        );
        AddNumber(IdentifyType, () => Display);
        Add(new CommandDefinition(0, null, Privilege.Manage, call => Identify(call.Fields[0].AsUInt16())));
    }
}
