namespace Kiln.Flashing;

/// <summary>The error in a reply: a general code, or from version 2 of the protocol a code of one group.</summary>
internal sealed record SmpRefusal(long? Group, long Code)
{
    public static readonly SmpRefusal NotSupported = new(null, 8);
    public static readonly SmpRefusal Corrupt = new(null, 9);
    public static readonly SmpRefusal VersionTooOld = new(null, 12);
    public static readonly SmpRefusal VersionTooNew = new(null, 13);

    private const string SlotInUse =
        "Its update slot is in use, by an image that waits for a reset or by the fallback of one that is on test. "
        + "Reset the board, then flash again.";

    private string Meaning =>
        (Group, Code) switch
        {
            (null, 2) => "It is out of memory, or has no free slot. Reset the board, then flash again.",
            (null, 3) => "It calls the request invalid, as MCUboot does when an image is larger than its slot.",
            (null, 6) or (SmpCommand.ImageGroup, 9 or 28) => SlotInUse,
            (null, 8) =>
                "Its firmware lacks that command. An application needs CONFIG_MCUMGR_GRP_IMG and CONFIG_MCUMGR_GRP_OS.",
            (null, 10) => "It is busy. Try again later.",
            (null, 11) => "Its firmware denies access.",
            (SmpCommand.ImageGroup, >= 10 and <= 13) => "It could not open, read, write or erase its flash.",
            (SmpCommand.ImageGroup, 8 or 24) =>
                "It finds no image with that hash. Check that it uses the image's kind of hash.",
            (SmpCommand.ImageGroup, 22 or 23) => "It does not accept the image's header.",
            (SmpCommand.ImageGroup, 25 or 29) => "The image is linked for another address than its slot's.",
            (SmpCommand.ImageGroup, 27) => "It runs a newer version. Build with a higher --version.",
            (SmpCommand.ImageGroup, 30) => "The image is larger than its slot.",
            _ => "The board's log may say why.",
        };

    // Zephyr 3.4 calls the entry "ret".
    public static SmpRefusal? In(SmpMap reply) =>
        (reply["err"] ?? reply["ret"]) is SmpMap error && error.Number("rc") is { } groupCode and not 0
            ? new(error.Number("group"), groupCode)
        : reply.Number("rc") is { } code and not 0 ? new(null, code)
        : null;

    public SmpException ToException(string device, SmpCommand command) =>
        new(
            $"The device on {device} refused to {command.Purpose} "
                + $"(SMP error {Code}{(Group is null ? "" : $" of group {Group}")}). {Meaning}"
        );
}
