using System.Buffers.Binary;
using System.Text;
using Kiln.Core;
using Kiln.Matter.Requests;

namespace Kiln.Matter.Networks;

/// <summary>A Thread network's active operational dataset. It holds the network key.</summary>
public sealed class ThreadDataset : NetworkCredentials
{
    internal const string HowToGet = "'ot-ctl dataset active -x' on the border router prints it.";

    private const int MaxLength = 254;
    private const byte ChannelType = 0;
    private const byte PanIdType = 1;
    private const byte ExtendedPanIdType = 2;
    private const byte NameType = 3;
    private const byte CommissionerKeyType = 4;
    private const byte KeyType = 5;
    private const byte MeshPrefixType = 7;

    private readonly Dictionary<byte, byte[]> _fields = [];

    internal ThreadDataset(byte[] bytes)
    {
        if (bytes.Length > MaxLength)
        {
            throw Invalid($"has {bytes.Length} bytes, and a device takes {MaxLength}");
        }

        for (var reader = new BufferReader(bytes); reader.Remaining > 0;)
        {
            var type = reader.ReadByte();
            var isNew = _fields.TryAdd(type, reader.ReadBytes(reader.ReadByte()).ToArray());
            if (reader.Failed || !isNew)
            {
                throw Invalid(
                    reader.Failed ? "is cut short, or is not a dataset" : "has a field twice, or is not a dataset"
                );
            }
        }

        Bytes = bytes;
        Require(KeyType, 16, "network key");
        Channel = BinaryPrimitives.ReadUInt16BigEndian(Require(ChannelType, 3, "channel").AsSpan(1));
        PanId = BinaryPrimitives.ReadUInt16BigEndian(Require(PanIdType, 2, "PAN id"));
        Id = Require(ExtendedPanIdType, 8, "extended PAN id");
        CheckLength(NameType, 0, 16, "network name");
        CheckLength(CommissionerKeyType, 16, 16, "PSKc");
        CheckLength(MeshPrefixType, 8, 8, "mesh-local prefix");
        // Page 0 is the 2.4 GHz band.
        if (_fields[ChannelType][0] == 0 && Channel is < 11 or > 26)
        {
            throw Invalid($"has channel {Channel}, and Thread uses 11 to 26");
        }
    }

    /// <inheritdoc/>
    public override NetworkKind Kind => NetworkKind.Thread;

    /// <inheritdoc/>
    public override string Name =>
        _fields.GetValueOrDefault(NameType) is [_, ..] name
            ? Encoding.UTF8.GetString(name)
            : Convert.ToHexStringLower(Id);

    internal ushort Channel { get; }

    internal ushort PanId { get; }

    /// <summary>The extended PAN id.</summary>
    internal override byte[] Id { get; }

    internal byte[] Bytes { get; }

    /// <summary>Takes hexadecimal as people paste it, also with the command, prompt and "Done" of ot-ctl around it.</summary>
    /// <exception cref="InputException">It is no dataset, or lacks what a device needs. The message never quotes it.</exception>
    public static ThreadDataset Parse(string text)
    {
        if (
            text.Contains("Network Key", StringComparison.OrdinalIgnoreCase)
            || text.Contains("NetworkKey", StringComparison.OrdinalIgnoreCase)
        )
        {
            throw Invalid("is in the form for reading, not in hexadecimal");
        }

        var digits = DigitsIn(text) ?? throw Invalid("is not hexadecimal");
        return digits.Length % 2 == 0
            ? new(Convert.FromHexString(digits))
            : throw Invalid("has an odd number of digits, so one is missing");
    }

    internal static string? DigitsIn(string text)
    {
        var words = text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        var answer = words.Skip(Array.LastIndexOf(words, "-x") + 1).TakeWhile(word => word != "Done");
        return PastedHex.Digits(string.Join(' ', answer.Where(word => word != ">")));
    }

    internal override Request AddTo(ushort endpoint) => NetworkCommissioning.AddOrUpdateThreadNetwork(endpoint, Bytes);

    private static InputException Invalid(string fault) => new($"The Thread dataset {fault}. {HowToGet}");

    private void CheckLength(byte type, int least, int most, string name)
    {
        if (_fields.GetValueOrDefault(type) is { } value && (value.Length < least || value.Length > most))
        {
            throw Invalid($"has a {name} of {value.Length} bytes, which no device takes");
        }
    }

    private byte[] Require(byte type, int length, string name) =>
        _fields.GetValueOrDefault(type) is { } value && value.Length == length
            ? value
            : throw Invalid($"has no {name}");
}
