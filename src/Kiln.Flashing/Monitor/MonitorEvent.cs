namespace Kiln.Flashing;

/// <summary>What a <see cref="MonitorEvent"/> tells of.</summary>
public enum MonitorEventKind
{
    /// <summary>The text is the port's name.</summary>
    Connected,

    /// <summary>The text is the port's name. The monitor waits for it to come back.</summary>
    Disconnected,

    /// <summary>A whole line, without the device's colours and cursor movements.</summary>
    Line,

    /// <summary>A line so far, such as a shell's prompt. It is reported again, whole, when it ends.</summary>
    Prompt,

    /// <summary>
    /// The payload of the Matter pairing code that the line before it held, such as MT:Y.K9042C00KA0648G00.
    /// </summary>
    PairingCode,
}

/// <summary>A line from a board's console, or a change in the connection.</summary>
/// <param name="Time">For a line, when its first character arrived.</param>
public sealed record MonitorEvent(MonitorEventKind Kind, DateTimeOffset Time, string Text);
