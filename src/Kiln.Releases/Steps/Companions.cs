using Kiln.Images;

namespace Kiln.Releases;

/// <summary>A part of an update other than the application.</summary>
/// <param name="Id">Its id in Nordic's container.</param>
internal sealed record CompanionUpdate(int Id, FileRole Role, ReadOnlyMemory<byte> Bytes);

/// <summary>What a build makes beside the application and its bootloader.</summary>
internal sealed record Companions
{
    /// <summary>At the processor's addresses, like <see cref="ExternalFlash"/>.</summary>
    public MemoryImage? NetworkFlash { get; init; }

    public MemoryImage? ExternalFlash { get; init; }

    public IReadOnlyList<CompanionUpdate> Updates { get; init; } = [];

    public MemoryImage? FactoryData { get; init; }

    /// <summary>The header of the SDK's own OTA file, where the application adds to it.</summary>
    public OtaHeader? SdkHeader { get; init; }
}
