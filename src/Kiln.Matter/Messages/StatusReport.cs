using Kiln.Core;

namespace Kiln.Matter.Messages;

internal enum GeneralCode : ushort
{
    Success = 0,
    Failure = 1,
    Busy = 8,
}

/// <summary>The message with which any protocol reports an outcome.</summary>
internal readonly record struct StatusReport(GeneralCode General, Protocol Protocol, ushort Code)
{
    public static readonly StatusReport SessionEstablished = new(GeneralCode.Success, Protocol.SecureChannel, 0);
    public static readonly StatusReport NoSharedTrustRoots = new(GeneralCode.Failure, Protocol.SecureChannel, 1);
    public static readonly StatusReport InvalidParameter = new(GeneralCode.Failure, Protocol.SecureChannel, 2);
    public static readonly StatusReport CloseSession = new(GeneralCode.Success, Protocol.SecureChannel, 3);
    public static readonly StatusReport Busy = new(GeneralCode.Busy, Protocol.SecureChannel, 4);

    private const ushort BusyWaitMilliseconds = 5000;

    public static StatusReport Parse(ReadOnlySpan<byte> payload)
    {
        var reader = new BufferReader(payload);
        var report = new StatusReport(
            (GeneralCode)reader.ReadUInt16(),
            (Protocol)reader.ReadUInt32(),
            reader.ReadUInt16()
        );
        return reader.Failed ? throw new DamagedDataException("A status report is cut short.") : report;
    }

    public byte[] Encode()
    {
        var writer = new BufferWriter(10);
        writer.WriteUInt16((ushort)General);
        writer.WriteUInt32((uint)Protocol);
        writer.WriteUInt16(Code);
        if (this == Busy)
        {
            writer.WriteUInt16(BusyWaitMilliseconds);
        }

        return writer.ToArray();
    }

    public override string ToString() => $"{General} ({Protocol} code 0x{Code:X2})";
}
