using Kiln.Matter.Tlv;

namespace Kiln.Matter.Interaction;

/// <summary>Names attributes. A part that is null is a wildcard.</summary>
/// <param name="Appends">The data is one more item of the list, not the whole of it.</param>
public readonly record struct AttributePath(ushort? Endpoint, uint? Cluster, uint? Attribute, bool Appends = false)
{
    public bool IsConcrete => Endpoint is not null && Cluster is not null && Attribute is not null;

    internal static AttributePath Parse(TlvElement path) =>
        new(
            path.Find(2)?.AsUInt16(),
            path.Find(3)?.AsUInt32(),
            path.Find(4)?.AsUInt32(),
            path.Find(5) is { } index
                && (index.IsNull ? true : throw new TlvException("A path may not name a list's item by index."))
        );

    public bool Covers(AttributePath concrete) =>
        (Endpoint ?? concrete.Endpoint) == concrete.Endpoint
        && (Cluster ?? concrete.Cluster) == concrete.Cluster
        && (Attribute ?? concrete.Attribute) == concrete.Attribute;

    internal TlvWriter Write(TlvWriter writer, TlvTag tag)
    {
        writer.StartList(tag).OptionalUInt(2, Endpoint).OptionalUInt(3, Cluster).OptionalUInt(4, Attribute);
        return (Appends ? writer.Null(5) : writer).End();
    }
}

/// <summary>Names events. A part that is null is a wildcard.</summary>
public readonly record struct EventPath(ushort? Endpoint, uint? Cluster, uint? Event)
{
    public bool IsConcrete => Endpoint is not null && Cluster is not null && Event is not null;

    internal static EventPath Parse(TlvElement path) =>
        new(path.Find(1)?.AsUInt16(), path.Find(2)?.AsUInt32(), path.Find(3)?.AsUInt32());

    public bool Covers(EventPath concrete) =>
        (Endpoint ?? concrete.Endpoint) == concrete.Endpoint
        && (Cluster ?? concrete.Cluster) == concrete.Cluster
        && (Event ?? concrete.Event) == concrete.Event;

    internal TlvWriter Write(TlvWriter writer, TlvTag tag) =>
        writer.StartList(tag).OptionalUInt(1, Endpoint).OptionalUInt(2, Cluster).OptionalUInt(3, Event).End();
}

/// <summary>Where on a node a command goes.</summary>
public readonly record struct CommandPath(ushort Endpoint, uint Cluster, uint Command)
{
    internal static CommandPath Parse(TlvElement path) =>
        new(path[0].AsUInt16(), path[1].AsUInt32(), path[2].AsUInt32());

    internal TlvWriter Write(TlvWriter writer, TlvTag tag) =>
        writer.StartList(tag).UInt(0, Endpoint).UInt(1, Cluster).UInt(2, Command).End();
}
