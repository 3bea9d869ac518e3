using Kiln.Matter;
using Kiln.Matter.Clusters;

namespace Kiln.Ota;

public sealed record UpdateOffered(ImageQuery Query, ServedImage Image) : NodeEvent;

/// <param name="Reasons">Why each image was passed over.</param>
public sealed record NoUpdate(ImageQuery Query, IReadOnlyList<string> Reasons) : NodeEvent;

/// <summary>Comes at the start of a transfer, and after each tenth of it.</summary>
public sealed record TransferProgressed(PeerId Device, ServedImage Image, long Bytes) : NodeEvent;

public sealed record TransferCompleted(PeerId Device, ServedImage Image, TimeSpan Elapsed) : NodeEvent;

public sealed record TransferFailed(PeerId Device, ServedImage Image, long Bytes, string Reason) : NodeEvent;

public sealed record ApplyRequested(PeerId Device, uint Version, bool Allowed) : NodeEvent;

/// <summary>A device says that it has booted the version.</summary>
public sealed record UpdateApplied(PeerId Device, uint Version) : NodeEvent;
