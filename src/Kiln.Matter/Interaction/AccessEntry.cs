using Kiln.Matter.Security;
using Kiln.Matter.Tlv;

namespace Kiln.Matter.Interaction;

internal enum Privilege : byte
{
    View = 1,
    ProxyView = 2,
    Operate = 3,
    Manage = 4,
    Administer = 5,
}

/// <summary>A part that is null matches anything.</summary>
internal sealed record AccessTarget(uint? Cluster, ushort? Endpoint, uint? DeviceType);

/// <summary>One entry of a fabric's access list. No subjects means every subject, and no targets every target.</summary>
internal sealed record AccessEntry(
    Privilege Privilege,
    AuthMode AuthMode,
    IReadOnlyList<ulong> Subjects,
    IReadOnlyList<AccessTarget> Targets
)
{
    public const int MaxSubjects = 32;
    public const int MaxTargets = 16;

    /// <summary>Reads an entry that an administrator wrote, and refuses one that the specification forbids.</summary>
    public static AccessEntry Parse(TlvElement fields)
    {
        var entry = new AccessEntry(
            (Privilege)fields[1].AsByte(),
            (AuthMode)fields[2].AsByte(),
            [.. fields.Items(3).Select(subject => subject.AsUInt64())],
            [
                .. fields
                    .Items(4)
                    .Select(target => new AccessTarget(
                        target.Find(0)?.OrNull()?.AsUInt32(),
                        target.Find(1)?.OrNull()?.AsUInt16(),
                        target.Find(2)?.OrNull()?.AsUInt32()
                    )),
            ]
        );
        StatusException.ThrowUnless(entry.IsAllowed(), StatusCode.ConstraintError);
        StatusException.ThrowUnless(
            entry.Subjects.Count <= MaxSubjects && entry.Targets.Count <= MaxTargets,
            StatusCode.ResourceExhausted
        );
        return entry;
    }

    public void WriteFields(TlvWriter writer)
    {
        writer.UInt(1, (byte)Privilege).UInt(2, (byte)AuthMode);
        _ =
            Subjects.Count == 0
                ? writer.Null(3)
                : writer.Array(3, Subjects, (list, subject) => list.UInt(default, subject));
        _ =
            Targets.Count == 0
                ? writer.Null(4)
                : writer.Array(4, Targets, (list, target) =>
                    list.StartStructure()
                        .NullableUInt(0, target.Cluster)
                        .NullableUInt(1, target.Endpoint)
                        .NullableUInt(2, target.DeviceType)
                        .End()
                );
    }

    public bool Grants(
        Subject subject,
        Privilege needed,
        ushort endpoint,
        uint cluster,
        IEnumerable<uint> deviceTypes
    ) =>
        AuthMode == subject.AuthMode
        && Privilege >= needed
        && (Subjects.Count == 0 || Subjects.Any(listed => Names(listed, subject)))
        && (
            Targets.Count == 0
            || Targets.Any(target =>
                (target.Cluster ?? cluster) == cluster
                && (target.Endpoint ?? endpoint) == endpoint
                && (target.DeviceType is not { } type || deviceTypes.Contains(type))
            )
        );

    // A tag in the list admits certificates with the same identifier and at least its version.
    private static bool Names(ulong listed, Subject subject) =>
        NodeIds.AsTag(listed) is { } tag
            ? subject.Tags.Any(held => held >> 16 == tag >> 16 && held >= tag)
            : listed == subject.NodeId;

    private bool IsAllowed() =>
        Enum.IsDefined(Privilege)
        && (
            AuthMode == AuthMode.Case
                ? Subjects.All(NodeIds.IsCaseSubject)
                : AuthMode == AuthMode.Group
                    && Privilege != Privilege.Administer
                    && Subjects.All(group => group is > 0 and <= ushort.MaxValue)
        )
        && Targets.All(target =>
            target is not ((null, null, null) or (_, not null, not null) or (_, ushort.MaxValue, _))
        );
}
