using Kiln.Core;

namespace Kiln.Matter.Messages;

/// <summary>A conversation with a peer ended early. The message is a clause that can follow "failed: ".</summary>
internal sealed class ExchangeException(string reason) : KilnException(reason);
