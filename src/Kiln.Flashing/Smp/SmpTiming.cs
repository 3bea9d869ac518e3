namespace Kiln.Flashing;

internal sealed record SmpTiming
{
    public TimeProvider Time { get; init; } = TimeProvider.System;

    /// <summary>How long to wait for a reply before asking whether the device is still there.</summary>
    public TimeSpan Reply { get; init; } = TimeSpan.FromMilliseconds(500);

    /// <summary>How long a device may take to answer for the first time.</summary>
    public TimeSpan Connect { get; init; } = TimeSpan.FromSeconds(5);

    /// <summary>How long to listen for a Bluetooth device.</summary>
    public TimeSpan Search { get; init; } = TimeSpan.FromSeconds(15);

    /// <summary>How much longer to listen for others of its name. A slow device advertises every 1.2 s.</summary>
    public TimeSpan Namesakes { get; init; } = TimeSpan.FromSeconds(2);

    /// <summary>How long a user has to answer the desktop's prompt to pair. BlueZ drops the link after 30 seconds.</summary>
    public TimeSpan Pairing { get; init; } = TimeSpan.FromSeconds(25);

    /// <summary>How long a device may be silent later. Erasing a megabyte of an nRF52840 takes over 20 seconds.</summary>
    public TimeSpan Silence { get; init; } = TimeSpan.FromSeconds(90);

    /// <summary>How long to watch for the new image after a reset. One without an SMP server never answers.</summary>
    public TimeSpan Boot { get; init; } = TimeSpan.FromSeconds(15);

    /// <summary>How long to watch when the image has to be seen to be confirmed. A swap can take over a minute.</summary>
    public TimeSpan Swap { get; init; } = TimeSpan.FromMinutes(3);
}
