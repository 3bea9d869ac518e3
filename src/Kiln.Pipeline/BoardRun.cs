using Kiln.Core;
using Kiln.Ota;
using Kiln.Releases;

namespace Kiln.Pipeline;

/// <summary>The last step of a pipeline that a board has passed.</summary>
public enum PipelineStage
{
    /// <summary>Nothing is done yet.</summary>
    Planned,

    /// <summary>The firmware is in memory.</summary>
    Compiled,

    /// <summary>So is its MCUboot image, if it has one.</summary>
    ImageSigned,

    /// <summary>The release is on the disk.</summary>
    Packaged,

    /// <summary>Devices in the field could take it.</summary>
    Checked,

    /// <summary>It is in the catalog.</summary>
    Published,

    /// <summary>It is on a board.</summary>
    Flashed,

    /// <summary>Devices have taken it over Matter.</summary>
    Updated,
}

/// <summary>How far one board and build type has come through a <see cref="ReleasePipeline"/>.</summary>
public sealed class BoardRun
{
    internal BoardRun(string board, string type) => (Board, Type) = (board, type);

    /// <summary>The board's name.</summary>
    public string Board { get; }

    /// <summary>The build type.</summary>
    public string Type { get; }

    /// <summary>The last step that it passed.</summary>
    public PipelineStage Stage { get; internal set; }

    /// <summary>Null until it is packaged.</summary>
    public Release? Release { get; internal set; }

    /// <summary>Why it took no further step; null if it has not failed.</summary>
    public KilnException? Error { get; internal set; }

    /// <summary>The findings of the upgrade check, passed or not; null if that has not run.</summary>
    public UpgradeCheck? Check { get; internal set; }

    /// <summary>Its image in the catalog; null until it is published.</summary>
    public CatalogEntry? Entry { get; internal set; }

    internal BuildRequest? Request { get; set; }

    internal CompiledFirmware? Compiled { get; set; }

    internal SignedFirmware? Signed { get; set; }

    internal static BoardRun Of(Release release) =>
        new(release.Board, release.Type) { Release = release, Stage = PipelineStage.Packaged };
}
