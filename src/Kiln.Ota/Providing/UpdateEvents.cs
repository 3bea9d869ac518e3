using Kiln.Matter;
using Kiln.Matter.Clusters;

namespace Kiln.Ota;

/// <summary>A device's query was answered with an image.</summary>
public sealed record UpdateOffered(ImageQuery Query, ServedImage Image) : NodeEvent;

/// <summary>A device was told that there is nothing for it, and why each image was passed over.</summary>
/// <param name="Reasons">Why each image was passed over.</param>
public sealed record NoUpdate(ImageQuery Query, IReadOnlyList<string> Reasons) : NodeEvent;

/// <summary>A device was told Busy.</summary>
/// <param name="Place">Its place in line, from 1; 0 for a forced reply.</param>
public sealed record DeviceQueued(ImageQuery Query, TimeSpan Delay, int Place) : NodeEvent;

/// <summary>Comes at the start of a transfer, and then at most once a second.</summary>
public sealed record TransferProgressed(PeerId Device, ServedImage Image, long Bytes, TimeSpan Elapsed) : NodeEvent;

/// <summary>A device has acknowledged an image's last block.</summary>
public sealed record TransferCompleted(PeerId Device, ServedImage Image, TimeSpan Elapsed) : NodeEvent;

/// <summary>A transfer ended early, after so many bytes.</summary>
public sealed record TransferFailed(PeerId Device, ServedImage Image, long Bytes, string Reason) : NodeEvent;

/// <summary>A device has its image, and was told what to do with it.</summary>
/// <param name="Reason">Why it may not apply.</param>
public sealed record ApplyRequested(PeerId Device, uint Version, ApplyAction Action, string? Reason = null) : NodeEvent;

/// <summary>A device says that it has booted the version.</summary>
public sealed record UpdateApplied(PeerId Device, uint Version) : NodeEvent;
