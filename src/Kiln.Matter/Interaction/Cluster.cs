using System.Security.Cryptography;
using Kiln.Matter.Messages;
using Kiln.Matter.Security;
using Kiln.Matter.Tlv;

namespace Kiln.Matter.Interaction;

/// <summary>Who reads an attribute.</summary>
/// <param name="FabricFiltered">Lists show only the entries of the reader's own fabric.</param>
internal sealed record Reader(Subject Subject, bool FabricFiltered);

/// <param name="Read">Writes the value as one anonymous element.</param>
internal sealed record AttributeDefinition(uint Id, Action<TlvWriter, Reader> Read)
{
    public Privilege ReadPrivilege { get; init; } = Privilege.View;

    /// <summary>Takes the whole value; for a list, all of the writer's items.</summary>
    public Action<Subject, TlvElement>? Write { get; init; }

    public Privilege WritePrivilege { get; init; } = Privilege.Operate;

    public bool IsFabricScoped { get; init; }
}

/// <summary>One invocation of a command, which writes any fields of its response to <see cref="Response"/>.</summary>
internal sealed record Invocation(SecureSession Session, TlvElement Fields, TlvWriter Response)
{
    public Subject Subject => Session.Subject;

    /// <summary>No answer is sent, for testing how a client takes that.</summary>
    public bool IsIgnored { get; set; }
}

/// <param name="ResponseId">Null where a status is the only answer.</param>
internal sealed record CommandDefinition(uint Id, uint? ResponseId, Privilege Privilege, Action<Invocation> Invoke)
{
    public bool NeedsTimedRequest { get; init; }

    public bool IsFabricScoped { get; init; }
}

/// <summary>A server cluster on an endpoint. Its handlers refuse by throwing <see cref="StatusException"/>.</summary>
internal abstract class Cluster
{
    public const uint FirstGlobalAttribute = 0xFFF8;
    public const int FabricIndexTag = 254;

    protected Cluster(uint id, ushort revision, uint features = 0)
    {
        Id = id;
        AddIds(0xFFF8, () => Commands.Values.Select(command => command.ResponseId).OfType<uint>().Distinct());
        AddIds(0xFFF9, () => Commands.Keys);
        AddIds(0xFFFB, () => Attributes.Keys);
        AddNumber(0xFFFC, () => features);
        AddNumber(0xFFFD, () => revision);
    }

    public event Action<uint>? AttributeChanged;

    public event Action<uint, EventPriority, byte?, Action<TlvWriter>>? EventRaised;

    public uint Id { get; }

    /// <summary>Starts at random, so that a client's cache from before a restart does not pass for current.</summary>
    public uint DataVersion { get; private set; } = BitConverter.ToUInt32(RandomNumberGenerator.GetBytes(4));

    public SortedDictionary<uint, AttributeDefinition> Attributes { get; } = [];

    public SortedDictionary<uint, CommandDefinition> Commands { get; } = [];

    /// <summary>Each event's id, and the privilege that reading it takes.</summary>
    public Dictionary<uint, Privilege> Events { get; } = [];

    public void MarkChanged(params ReadOnlySpan<uint> attributes)
    {
        DataVersion++;
        foreach (var attribute in attributes)
        {
            AttributeChanged?.Invoke(attribute);
        }
    }

    /// <summary>Writes a list whose entries each belong to a fabric.</summary>
    /// <param name="sensitive">Other fabrics learn that an entry exists, and nothing more.</param>
    public static void WriteScoped<T>(
        TlvWriter writer,
        Reader reader,
        IEnumerable<(byte FabricIndex, T Entry)> entries,
        Action<TlvWriter, T> fields,
        bool sensitive = false
    )
    {
        var own = reader.Subject.FabricIndex;
        writer.Array(default, entries.Where(item => !reader.FabricFiltered || item.FabricIndex == own), (list, item) =>
        {
            list.StartStructure();
            if (!sensitive || item.FabricIndex == own)
            {
                fields(list, item.Entry);
            }

            list.UInt(FabricIndexTag, item.FabricIndex).End();
        });
    }

    /// <param name="onlyForFabric">For an event that other fabrics may not see.</param>
    protected void Raise(uint eventId, EventPriority priority, Action<TlvWriter> fields, byte? onlyForFabric = null) =>
        EventRaised?.Invoke(eventId, priority, onlyForFabric, fields);

    protected void Add(AttributeDefinition attribute) => Attributes.Add(attribute.Id, attribute);

    protected void Add(CommandDefinition command) => Commands.Add(command.Id, command);

    protected void AddValue(uint id, Action<TlvWriter> read) =>
        Add(new AttributeDefinition(id, (writer, _) => read(writer)));

    protected void AddNumber(uint id, Func<ulong?> read) =>
        AddValue(id, writer => writer.NullableUInt(default, read()));

    protected void AddText(uint id, string text) => AddValue(id, writer => writer.String(default, text));

    protected void AddIds(uint id, Func<IEnumerable<uint>> read) =>
        AddValue(id, writer => writer.Array(default, read(), (list, item) => list.UInt(default, item)));
}
