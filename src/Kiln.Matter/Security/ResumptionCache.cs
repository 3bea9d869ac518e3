using Kiln.Matter.Messages;

namespace Kiln.Matter.Security;

/// <param name="Credentials">Ours at the time. The record is void once the fabric has other ones, or is gone.</param>
internal sealed record Resumption(byte[] Id, byte[] Secret, Subject Peer, FabricCredentials Credentials);

/// <summary>The secret of each peer's latest session, in memory only: after a restart, peers fall back to a full handshake.</summary>
internal sealed class ResumptionCache
{
    private readonly List<Resumption> _oldestFirst = [];

    public Resumption? Find(byte[] id) => _oldestFirst.Find(record => record.Id.AsSpan().SequenceEqual(id));

    public Resumption? Find(FabricCredentials own, ulong nodeId) =>
        _oldestFirst.Find(record => record.Credentials == own && record.Peer.NodeId == nodeId);

    public void Add(Resumption added)
    {
        _oldestFirst.RemoveAll(record => record.Peer.IsSameNode(added.Peer));
        if (_oldestFirst.Count == SessionTable.MaxSecure)
        {
            _oldestFirst.RemoveAt(0);
        }

        _oldestFirst.Add(added);
    }
}
