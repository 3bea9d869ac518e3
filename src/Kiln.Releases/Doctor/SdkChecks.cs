using System.ComponentModel;
using Kiln.Core;

namespace Kiln.Releases;

/// <summary>The checks for the west workspace, the Matter SDK's checkout, and whether the two go together.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class SdkChecks
{
    private const string Revision = "sdk revision";

    /// <summary>A line for the workspace and the checkout, and one for their revisions where both are found.</summary>
    public static async Task<IEnumerable<Diagnosis>> RunAsync(Examination exam)
    {
        var zephyr = ZephyrTree.At(ZephyrTree.Locate(exam.Folder));
        var matter = MatterCheckout.Find(exam.MatterFolder, exam.Folder);
        List<Diagnosis> found =
        [
            zephyr.Version is { } version
                ? new(
                    "workspace",
                    Health.Ok,
                    $"Zephyr {version}{(zephyr.IsNordic ? " of the nRF Connect SDK" : "")} ({zephyr.Folder})"
                )
                : new(
                    "workspace",
                    zephyr.Folder is null ? exam.IfMissing(BuilderKind.West) : Health.Error,
                    zephyr.Folder is null ? "not found" : $"{zephyr.Folder} has no Zephyr",
                    "Run Kiln inside a west workspace, or set ZEPHYR_BASE to the workspace's zephyr folder."
                ),
            matter is null
                ? new(
                    "matter sdk",
                    exam.Recipe?.MatterExample is null ? Health.Absent : Health.Error,
                    "not found",
                    MatterCheckout.WayOut
                )
                : new("matter sdk", Health.Ok, matter.Folder),
        ];
        if (zephyr.IsNordic && matter?.RecommendedRevision is { Length: > 0 } wanted)
        {
            found.Add(await CompareAsync(exam, Path.GetFullPath(Path.Join(zephyr.Folder, "..", "nrf")), wanted));
        }

        return found;
    }

    private static async Task<Diagnosis> CompareAsync(Examination exam, string nrf, string wanted)
    {
        if (wanted.StartsWith('-'))
        {
            return new(Revision, Health.Warning, $"the Matter checkout recommends '{wanted}', which is not a revision");
        }

        async Task<string?> Git(params string[] arguments) =>
            await exam.AskAsync("git", ["-C", nrf, .. arguments]) is [var line, ..] ? line : null;

        // Without a repository of its own, git would answer for one around it.
        var head = Path.Exists(Path.Join(nrf, ".git")) ? await Git("rev-parse", "HEAD") : null;
        var stated = File.Exists(Path.Join(nrf, "VERSION"))
            ? $"v{TextInput.Read(Path.Join(nrf, "VERSION")).Split('\n')[0].Trim()}"
            : "of an unknown version";
        if (
            head is null
                ? stated == wanted
                : head == await Git("rev-parse", "--verify", "--quiet", $"{wanted}^{{commit}}")
        )
        {
            return new(Revision, Health.Ok, $"the nRF Connect SDK is at {wanted}, as the Matter checkout recommends");
        }

        var current = head is null ? stated : await Git("describe", "--tags", "--always") ?? head;
        var detail = $"the nRF Connect SDK is at {current}, but the Matter checkout recommends {wanted}";
        return head is null
                ? new(
                    Revision,
                    Health.Warning,
                    detail,
                    $"Install {wanted}: {nrf} is not a git checkout that Kiln can update."
                )
            : await Git("status", "--porcelain", "--untracked-files=no") is not null
                ? new(
                    Revision,
                    Health.Warning,
                    detail,
                    $"Commit or stash your changes in {nrf}, then run 'kiln doctor --fix'."
                )
            : new(Revision, Health.Warning, detail, "Run 'kiln doctor --fix'.")
            {
                Fix =
                [
                    new("git", ["-C", nrf, "fetch", "--tags"]),
                    new("git", ["-C", nrf, "checkout", "--detach", wanted]),
                    new("west", ["update"]) { WorkingFolder = nrf },
                ],
            };
    }
}
