using Kiln.Core;

namespace Kiln.Flashing;

/// <summary>No device can be chosen, or a probe's tool hung or did not do what it reported.</summary>
public sealed class ProbeException : KilnException
{
    internal ProbeException(string message, IReadOnlyList<string>? details = null)
        : base(message) => Details = details ?? [];

    public override IReadOnlyList<string> Details { get; }
}
