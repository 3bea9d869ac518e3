using Kiln.Boards;
using Kiln.Core;

namespace Kiln.Releases;

/// <summary>Whether a device that runs one release can take another.</summary>
/// <param name="Release">With the overrides that this check has recorded.</param>
/// <param name="Shipped">Null if there was none, in which case the release was checked by itself.</param>
public sealed record UpgradeCheck(Release Release, Release? Shipped, IReadOnlyList<Finding> Findings)
{
    /// <summary>The ids of the errors, by which an override names them.</summary>
    internal static IReadOnlyList<string> ErrorIds { get; } =
    [
        "slot",
        "settings",
        "factory-data",
        "vendor-data",
        "key",
        "swap-mode",
        "header-size",
        "compression",
        "size",
        "version",
        "security-counter",
        "header",
        "sample-key",
        "development-key",
        "board",
        "product",
        "last-update",
    ];

    /// <summary>The errors that no override covers.</summary>
    public IReadOnlyList<Finding> Errors => [.. Findings.Where(finding => finding.IsError && !IsOverridden(finding))];

    /// <summary>Checks a release by itself, and against the shipped one if there is one.</summary>
    /// <param name="overrides">Ids of errors to accept. Those that occur are written into the release's release.json.</param>
    public static UpgradeCheck Run(Release release, Release? shipped, IEnumerable<string>? overrides = null)
    {
        var named = (overrides ?? []).Select(ParseId).ToList();
        var check = new UpgradeCheck(release, shipped, [.. Find(release, shipped)]);
        var accepted = check
            .Errors.Where(error => named.Contains(error.Id))
            .Select(error => new ReleaseOverride(error.Id, shipped?.Version, error.Message))
            .ToList();
        if (accepted is [])
        {
            return check;
        }

        var recorded = release with { Overrides = [.. release.Overrides, .. accepted] };
        ManifestWriter.SaveOverrides(recorded);
        return check with { Release = recorded };
    }

    /// <summary>An override covers the finding that it was given for, with those numbers, and no other of its kind.</summary>
    public bool IsOverridden(Finding finding) =>
        Release.Overrides.Any(accepted => (accepted.Finding, accepted.Message) == (finding.Id, finding.Message));

    /// <summary>Throws a <see cref="FindingsException"/> if there are <see cref="Errors"/>.</summary>
    public UpgradeCheck EnsurePassed() =>
        Errors is []
            ? this
            : throw new FindingsException(
                $"{Release.App} {Release.Version} for {Release.Board} must not be {(Shipped is null ? "shipped" : $"sent to devices that run {Shipped.Version}")}. "
                    + $"Mend that, or accept it with --override {string.Join(',', Errors.Select(error => error.Id).Distinct())}.",
                Errors
            );

    /// <summary>The warnings, what was overridden, and the verdict if it passed. The errors are left to <see cref="EnsurePassed"/>.</summary>
    internal IEnumerable<string> Report()
    {
        foreach (var finding in Findings.Except(Errors))
        {
            yield return finding.IsError ? $"overridden [{finding.Id}]: {finding.Message}" : finding.ToString();
        }

        if (Errors is [])
        {
            var name = $"{Release.App} {Release.Version} for {Release.Board}";
            yield return Shipped is null
                ? $"{name} passes by itself. Nothing is published before it: name what you have shipped with --against."
                : $"{name} passes as an update from {Shipped.Version}.";
        }
    }

    private static string ParseId(string name) =>
        ErrorIds.FirstOrDefault(id => id.Equals(name.Trim().Replace('_', '-'), StringComparison.OrdinalIgnoreCase))
        ?? throw new InputException(
            $"'{name}' is not a finding that can be overridden.{Spelling.Suggestion(name, ErrorIds)} They are {string.Join(", ", ErrorIds)}."
        );

    private static IEnumerable<Finding> Find(Release release, Release? shipped)
    {
        var next = SentUpdate.Of(release)
            ?? throw new InputException(
                $"{release.Folder} was built without MCUboot, so it is not an update and there is nothing to check."
            );
        var pair =
            shipped is null ? []
            : SentUpdate.Of(shipped) is { } old ? new UpgradeRules(next, old).Run()
            :
            [
                Finding.Error(
                    "slot",
                    $"{shipped.Version} was built without MCUboot. The device has no slot for an update, and must be flashed by wire."
                ),
            ];
        return ReleaseRules.Run(next).Concat(pair);
    }
}
