using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>
/// The Dongle's bootloader did not answer, refused a request, or keeps getting other bytes than were sent.
/// </summary>
public sealed class DfuException : KilnException
{
    internal DfuException(string message)
        : base(message) { }

    /// <summary>The bootloader's result code; null if it refused nothing.</summary>
    internal byte? Result { get; private init; }

    internal static DfuException Refused(string port, string purpose, byte result, ReadOnlySpan<byte> data)
    {
        const byte Extended = 0x0B;
        var detail = result == Extended && data is [var first, ..] ? first : (byte?)null;
        var meaning = (result, detail) switch
        {
            (2, _) => "It lacks that command.",
            (4, _) or (_, 0x0D) => "The firmware does not fit its flash.",
            (5, _) or (_, 2 or 3 or 4) => "It does not accept the init packet.",
            (6, _) or (_, 8 or 0x0B) => "It takes only a package that is signed with its key.",
            (_, 5) => "It has firmware with a higher version. Flash a package with a higher one.",
            (_, 6) => "The package is for other hardware.",
            (_, 7) => "The package needs a SoftDevice that it does not have.",
            (_, 0x0C) => "What it stored does not have the init packet's hash. Flash again.",
            (_, 0x0E) => "It has this firmware already.",
            _ => "Plug it in again, press its RESET button and flash again.",
        };
        return new(
            $"The bootloader on {port} refused to {purpose} (DFU result "
                + $"{result}{(detail is null ? "" : $", error {detail}")}). {meaning}"
        )
        {
            Result = result,
        };
    }
}
