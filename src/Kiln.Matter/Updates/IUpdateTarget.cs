namespace Kiln.Matter.Updates;

/// <summary>The device under an OTA requestor: where a download goes, and how it is booted.</summary>
internal interface IUpdateTarget
{
    void BeginDownload();

    /// <summary>Takes the next bytes of the OTA file, header included. It refuses by throwing a BdxException.</summary>
    void Write(ReadOnlyMemory<byte> block);

    /// <summary>Marks the download for the next boot, and restarts.</summary>
    void Apply();
}

/// <summary>The values of the requestor's UpdateState attribute.</summary>
internal enum UpdateState : byte
{
    Unknown = 0,
    Idle = 1,
    Querying = 2,
    DelayedOnQuery = 3,
    Downloading = 4,
    Applying = 5,
    DelayedOnApply = 6,
    RollingBack = 7,
    DelayedOnUserConsent = 8,
}
