namespace Kiln.Boards;

/// <summary>Whose parser reads a board's factory data.</summary>
internal enum FactoryDataFormat
{
    Nordic,
    Telink,
}

/// <summary>Where a board's SDK takes the flash layout from.</summary>
internal enum SdkLayout
{
    /// <summary>A pm_static file, if the Zephyr in use has Partition Manager.</summary>
    PartitionManager,

    /// <summary>The devicetree alone, so Kiln passes a pm_static file only when the user names one.</summary>
    Devicetree,
}

/// <summary>All that differs between vendors: a board.yml's own values over those of boards/defaults.yml.</summary>
internal sealed record BoardTraits
{
    /// <summary>Null if Kiln does not know it.</summary>
    public FactoryDataFormat? FactoryData { get; init; }

    /// <summary>The image for <c>--container</c>: a full name, or the bare name of one of the Matter SDK's.</summary>
    public string? Container { get; init; }

    public SdkLayout Layout { get; init; }

    /// <summary>The sections that the Matter SDK's size scripts count, by region.</summary>
    public IReadOnlyList<(string Region, IReadOnlyList<string> Sections)> SizeTotals { get; init; } = [];

    public ProbeTraits Probe { get; init; } = new();
}
