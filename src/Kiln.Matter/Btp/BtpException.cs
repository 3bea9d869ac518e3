using Kiln.Core;

namespace Kiln.Matter.Btp;

/// <summary>The peer broke the Bluetooth transport protocol. The message is a clause.</summary>
internal sealed class BtpException(string reason) : KilnException(reason);
