using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>A device did not answer over SMP, refused a request, or did not end up with the image.</summary>
public sealed class SmpException : KilnException
{
    internal SmpException(string message)
        : base(message) { }
}
