using Kiln.Matter.Runtime;
using Kiln.Matter.Transport;

namespace Kiln.Matter.Messages;

/// <summary>Carries a handshake. Both sides know it by a random node id that the initiator makes up.</summary>
internal sealed class UnsecuredSession(EventLoop loop, PeerAddress address, ulong initiatorId, bool isInitiator)
    : Session(loop, address, encrypted: false)
{
    public (ulong InitiatorId, bool IsInitiator) Key => (initiatorId, isInitiator);

    protected override MessageHeader HeaderFor(uint counter) =>
        isInitiator ? new(0, counter, Source: initiatorId) : new(0, counter, Destination: initiatorId);
}
