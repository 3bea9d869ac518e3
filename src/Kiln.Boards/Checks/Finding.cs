using System.Text.Json.Nodes;
using Kiln.Core;

namespace Kiln.Boards;

/// <summary>Whether a finding fails a check.</summary>
public enum Severity
{
    Warning,
    Error,
}

/// <summary>Something that a check found.</summary>
/// <param name="Id">The kind of finding, by which an override names it.</param>
/// <param name="Message">The numbers, and what would happen to a device.</param>
public sealed record Finding(string Id, Severity Severity, string Message)
{
    /// <summary>Whether it fails the check.</summary>
    public bool IsError => Severity == Severity.Error;

    /// <summary>A finding that fails the check.</summary>
    public static Finding Error(string id, string message) => new(id, Severity.Error, message);

    /// <summary>A finding that does not.</summary>
    public static Finding Warning(string id, string message) => new(id, Severity.Warning, message);

    /// <summary>With the keys id, severity and message.</summary>
    public JsonObject ToJson() =>
        new()
        {
            ["id"] = Id,
            ["severity"] = EnumNames.Of(Severity),
            ["message"] = Message,
        };

    public override string ToString() => $"{EnumNames.Of(Severity)} [{Id}]: {Message}";
}

/// <summary>A check found errors.</summary>
public sealed class FindingsException(string message, IEnumerable<Finding> findings) : KilnException(message)
{
    /// <summary>The errors.</summary>
    public IReadOnlyList<Finding> Findings { get; } = [.. findings];

    public override IReadOnlyList<string> Details =>
        [.. Findings.Select(finding => $"[{finding.Id}] {finding.Message}")];
}
