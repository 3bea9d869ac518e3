namespace Kiln.Matter.Bdx;

/// <summary>The files that peers may download.</summary>
public interface IBdxFileSource
{
    /// <summary>Returns null unless this peer may have a file of that name. The name comes from the network.</summary>
    IBdxDownload? Open(PeerId peer, string designator);
}

/// <summary>One peer's download of one file. It ends with exactly one call of Completed or Failed.</summary>
public interface IBdxDownload
{
    ReadOnlyMemory<byte> Content { get; }

    /// <summary>The receiver may agree on less.</summary>
    ushort MaxBlockSize { get; }

    /// <summary>The least time from one block to the next.</summary>
    TimeSpan Pace { get; }

    /// <summary>Everything before this offset has been sent or skipped.</summary>
    void Reached(long offset);

    void Completed();

    void Failed(string reason);
}
