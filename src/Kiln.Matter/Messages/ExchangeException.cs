using Kiln.Core;

namespace Kiln.Matter.Messages;

/// <summary>A conversation with a peer ended early. The message is a clause that can follow "failed: ".</summary>
internal sealed class ExchangeException(string reason) : KilnException(reason)
{
    public ExchangeException(StatusReport report)
        : this($"the peer reported {report}") => Report = report;

    /// <summary>What the peer said, if it was the peer that ended the conversation.</summary>
    public StatusReport? Report { get; }
}
