using System.Security.Cryptography;
using Kiln.Matter.Runtime;
using Kiln.Matter.Security;
using Kiln.Matter.Transport;

namespace Kiln.Matter.Messages;

/// <summary>A node's sessions. When a table is full, the idle session that has been silent longest makes room.</summary>
internal sealed class SessionTable(EventLoop loop)
{
    public const int MaxSecure = 4096;
    public const int MaxPerPeer = 8;
    public const int MaxUnsecured = 256;

    private readonly Dictionary<ushort, SecureSession> _secure = [];
    private readonly Dictionary<(ulong, bool), UnsecuredSession> _unsecured = [];
    private ushort _lastId = (ushort)RandomNumberGenerator.GetInt32(1 << 16);

    public event Action<SecureSession>? Added;

    public IReadOnlyCollection<SecureSession> Secure => _secure.Values;

    public IReadOnlyCollection<UnsecuredSession> Unsecured => _unsecured.Values;

    public SecureSession? FindSecure(ushort localId) => _secure.GetValueOrDefault(localId);

    public UnsecuredSession? FindUnsecured(ulong initiatorId, bool isInitiator) =>
        _unsecured.GetValueOrDefault((initiatorId, isInitiator));

    /// <summary>Ids are handed out in turn, so one that a handshake still holds does not come up again soon.</summary>
    public ushort NextSessionId()
    {
        while (++_lastId == 0 || _secure.ContainsKey(_lastId)) { }

        return _lastId;
    }

    public UnsecuredSession AddUnsecured(PeerAddress address, ulong initiatorId, bool isInitiator)
    {
        LeastUseful(_unsecured.Values, MaxUnsecured)?.Abort();
        var session = new UnsecuredSession(loop, address, initiatorId, isInitiator);
        _unsecured.Add(session.Key, session);
        session.Retired += () => _unsecured.Remove(session.Key);
        return session;
    }

    /// <summary>Opens the exchange for a handshake of our own.</summary>
    public Exchange BeginHandshake(PeerAddress address, SessionParameters peer)
    {
        var session = AddUnsecured(address, NodeIds.RandomOperational(), isInitiator: true);
        session.Peer = peer;
        return session.OpenExchange();
    }

    /// <summary>Adds the session that a handshake has agreed, with the address and timing that it learnt.</summary>
    public SecureSession AddSecure(Session handshake, SessionAgreement agreement)
    {
        var live = _secure.Values.Where(session => !session.IsRetired).ToList();
        var ofPeer = live.FindAll(session => session.Subject.IsSameNode(agreement.Peer));
        // The fabric with the most sessions makes room, so that none can push out another's.
        var crowded =
            live.Count < MaxSecure
                ? []
                : live.GroupBy(session => session.Subject.FabricIndex).MaxBy(fabric => fabric.Count())!.ToList();
        (LeastUseful(ofPeer, MaxPerPeer) ?? LeastUseful(crowded, 1))?.Close();

        var added = new SecureSession(loop, handshake.Address, agreement) { Peer = handshake.Peer };
        if (!_secure.TryAdd(agreement.LocalId, added))
        {
            throw new ExchangeException("the handshake took so long that its session id went to another");
        }

        added.Ended += () => _secure.Remove(agreement.LocalId);
        Added?.Invoke(added);
        return added;
    }

    public void Retire(Func<SecureSession, bool> which) =>
        _secure.Values.Where(which).ToList().ForEach(session => session.Retire());

    public void AbortAllOn(IMessageTransport transport, string reason) =>
        _secure
            .Values.Concat<Session>(_unsecured.Values)
            .Where(session => session.Address.Transport == transport)
            .ToList()
            .ForEach(session => session.Abort(reason));

    public void CloseAll()
    {
        _secure.Values.ToList().ForEach(session => session.Close());
        _unsecured.Values.ToList().ForEach(session => session.Abort());
    }

    private static T? LeastUseful<T>(IReadOnlyCollection<T> sessions, int limit)
        where T : Session =>
        sessions.Count < limit ? null : sessions.MinBy(session => (session.ExchangeCount > 0, session.LastHeard));
}
