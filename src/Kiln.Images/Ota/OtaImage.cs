using Kiln.Core;
using Kiln.Matter.Tlv;

namespace Kiln.Images;

/// <summary>A Matter OTA file whose sizes and digest are right.</summary>
public sealed class OtaImage
{
    public const uint Magic = 0x1BEEF11E;

    private const int PrefixLength = 16;
    private const int MaxHeaderSize = 1024;

    private OtaImage(OtaHeader header, ReadOnlyMemory<byte> bytes, int headerSize, byte[] digest) =>
        (Header, Bytes, HeaderSize, Digest) = (header, bytes, headerSize, digest);

    public OtaHeader Header { get; }

    /// <summary>The whole file, which is what a provider sends.</summary>
    public ReadOnlyMemory<byte> Bytes { get; }

    /// <summary>The size of the header's TLV.</summary>
    public int HeaderSize { get; }

    public ReadOnlyMemory<byte> Payload => Bytes[(PrefixLength + HeaderSize)..];

    /// <summary>The digest of the payload.</summary>
    public ReadOnlyMemory<byte> Digest { get; }

    public static bool Matches(ReadOnlySpan<byte> content) => new BufferReader(content).ReadUInt32() == Magic;

    /// <exception cref="InputException">The header has one of its <see cref="OtaHeader.Problems"/>.</exception>
    public static OtaImage Create(OtaHeader header, ReadOnlyMemory<byte> payload)
    {
        var (start, digest) = EncodeHeader(header, payload);
        return new OtaImage(header, Images.Bytes.Join(start, payload), start.Length - PrefixLength, digest);
    }

    /// <summary>Wraps the contents of files, one after another.</summary>
    public static OtaImage CreateFromFiles(OtaHeader header, IEnumerable<string> paths)
    {
        const int Gap = PrefixLength + MaxHeaderSize;
        var files = paths.Select(path => InputFile.ReadLarge(path, Gap)).ToList();
        if (files.Sum(file => (long)file.Length - Gap) is var size && size > InputFile.DefaultLimit - Gap)
        {
            throw new InputException(
                $"The payload has {size:N0} bytes, but an OTA file is limited to {InputFile.DefaultLimit:N0}."
            );
        }

        var buffer = files is [var only]
            ? only
            : Images.Bytes.Join([new byte[Gap], .. files.Select(file => (ReadOnlyMemory<byte>)file[Gap..])]);
        var (start, digest) = EncodeHeader(header, buffer[Gap..]);
        var whole = buffer[(Gap - start.Length)..];
        start.CopyTo(whole);
        return new OtaImage(header, whole, start.Length - PrefixLength, digest);
    }

    public static OtaImage Load(string path) => Parse(InputFile.ReadBytes(path), path);

    /// <exception cref="DamagedDataException">
    /// A size or the digest is wrong, or a device could not read the header.
    /// </exception>
    public static OtaImage Parse(ReadOnlyMemory<byte> content, string name)
    {
        var image = ParseUnverified(content, name);
        image.VerifyDigest(name);
        return image;
    }

    internal static OtaImage ParseUnverified(ReadOnlyMemory<byte> content, string name)
    {
        var reader = new BufferReader(content.Span);
        if (reader.ReadUInt32() != Magic)
        {
            throw new DamagedDataException($"{name} is not a Matter OTA file: it does not start with 0x{Magic:X8}.");
        }

        var (totalSize, headerSize) = (reader.ReadUInt64(), reader.ReadUInt32());
        if (reader.Failed || totalSize != (ulong)content.Length)
        {
            throw Damaged(
                name,
                $"it has {content.Length:N0} bytes, but should have {Math.Max(totalSize, PrefixLength):N0}."
            );
        }

        if (headerSize > Math.Min(MaxHeaderSize, reader.Remaining))
        {
            throw Damaged(
                name,
                $"its header is said to have {headerSize:N0} bytes, more than the file holds or a device reads."
            );
        }

        try
        {
            var fields = TlvElement.Parse(content.Slice(PrefixLength, (int)headerSize));
            var image = new OtaImage(ReadHeader(fields), content, (int)headerSize, fields[9].AsBytes());
            return fields[4].AsUInt64() is var size && size != (ulong)image.Payload.Length
                ? throw Damaged(name, $"its payload has {image.Payload.Length:N0} bytes, but should have {size:N0}.")
                : image;
        }
        catch (TlvException error)
        {
            throw Damaged(name, $"its header cannot be read. {error.Message}", error);
        }
    }

    internal void VerifyDigest(string name)
    {
        if (!Header.DigestType.Of(Payload.Span).AsSpan().SequenceEqual(Digest.Span))
        {
            throw Damaged(name, $"its payload does not have the {Header.DigestType.Name()} digest in its header.");
        }
    }

    private static (byte[] Start, byte[] Digest) EncodeHeader(OtaHeader header, ReadOnlyMemory<byte> payload)
    {
        if ((header.Problems().FirstOrDefault() ?? (payload.IsEmpty ? "The payload is empty." : null)) is { } problem)
        {
            throw new InputException(problem);
        }

        var digest = header.DigestType.Of(payload.Span);
        var tlv = TlvWriter.Encode(fields =>
        {
            fields
                .UInt(0, header.VendorId)
                .UInt(1, header.ProductId)
                .UInt(2, header.SoftwareVersion)
                .String(3, header.SoftwareVersionString)
                .UInt(4, (ulong)payload.Length)
                .OptionalUInt(5, header.MinApplicableVersion)
                .OptionalUInt(6, header.MaxApplicableVersion);
            if (header.ReleaseNotesUrl is { } url)
            {
                fields.String(7, url);
            }

            fields.UInt(8, (byte)header.DigestType).Bytes(9, digest);
        });
        var prefix = new BufferWriter(PrefixLength);
        prefix.WriteUInt32(Magic);
        prefix.WriteUInt64((ulong)(PrefixLength + tlv.Length + payload.Length));
        prefix.WriteUInt32((uint)tlv.Length);
        return ([.. prefix.Written, .. tlv], digest);
    }

    private static DamagedDataException Damaged(string name, string problem, Exception? cause = null) =>
        new($"{name} is damaged: {problem} Copy or build it again.", cause);

    private static OtaHeader ReadHeader(TlvElement fields)
    {
        // A device reads the fields in order up to the digest, and ignores whatever follows it.
        var tags = fields.Members.Select(member => member.Tag).TakeWhile(tag => tag != 9).ToList();
        if (
            fields.Type != TlvType.Structure
            || tags.Exists(tag => tag.Kind != TlvTagKind.Context || tag.Number > 9)
            || tags.Zip(tags.Skip(1)).Any(pair => pair.First.Number >= pair.Second.Number)
            || Enumerable.Range(0, 9).Any(tag => fields.Find(tag) is not null && !tags.Contains(tag))
        )
        {
            throw new TlvException("Its fields are not those, in the order, that a device expects.");
        }

        var digestType = (OtaDigestType)fields[8].AsByte();
        var text = fields[3].AsString(maxLength: OtaHeader.MaxVersionStringBytes);
        return new OtaHeader(fields[0].AsUInt16(), fields[1].AsUInt16(), fields[2].AsUInt32(), text)
        {
            MinApplicableVersion = fields.Find(5)?.AsUInt32(),
            MaxApplicableVersion = fields.Find(6)?.AsUInt32(),
            ReleaseNotesUrl = fields.Find(7)?.AsString(maxLength: OtaHeader.MaxUrlBytes),
            DigestType = digestType.IsKnown()
                ? digestType
                : throw new TlvException($"Digest type {digestType} is unknown."),
        };
    }
}
