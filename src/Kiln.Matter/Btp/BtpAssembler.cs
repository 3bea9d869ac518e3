namespace Kiln.Matter.Btp;

/// <summary>Joins segments into messages.</summary>
internal sealed class BtpAssembler
{
    /// <summary>Well above any Matter message, so that a peer cannot claim much memory.</summary>
    public const int LongestMessage = 4096;

    private byte[]? _message;
    private int _filled;

    /// <summary>Returns the message that this segment completes, if any.</summary>
    public byte[]? Add(BtpSegment segment)
    {
        if (segment.MessageLength is { } length)
        {
            if (_message is not null)
            {
                throw new BtpException("the peer began a message inside another");
            }

            if (length > LongestMessage)
            {
                throw new BtpException($"the peer began a message of {length} bytes");
            }

            (_message, _filled) = (new byte[length], 0);
        }

        var message = _message ?? throw new BtpException("the peer continued a message that it never began");
        // Some Bluetooth stacks pad what they send, and the Matter SDK drops the surplus too.
        var taken = Math.Min(segment.Payload.Length, message.Length - _filled);
        segment.Payload[..taken].CopyTo(message.AsMemory(_filled));
        _filled += taken;
        if (!segment.IsLast)
        {
            return null;
        }

        _message = null;
        return _filled == message.Length ? message : throw new BtpException("the peer ended a message early");
    }
}
