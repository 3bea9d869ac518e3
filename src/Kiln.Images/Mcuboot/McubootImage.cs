using Kiln.Core;

namespace Kiln.Images;

/// <summary>An MCUboot image whose structure is sound. <see cref="Verify"/> checks its hash and signature.</summary>
public sealed class McubootImage
{
    private readonly McubootTlv _hash;
    private bool _decrypted;

    private McubootImage(
        string name,
        ReadOnlyMemory<byte> bytes,
        McubootHeader header,
        IReadOnlyList<McubootTlv> protectedTlvs,
        IReadOnlyList<McubootTlv> tlvs
    )
    {
        (Name, Bytes, Header, ProtectedTlvs, Tlvs) = (name, bytes, header, protectedTlvs, tlvs);
        _hash = tlvs.FirstOrDefault(tlv => tlv.IsHash)
            ?? throw new DamagedDataException($"{name} has no hash among its TLVs. Sign it again.");
    }

    public string Name { get; }

    /// <summary>From the header to the last TLV, without any padding or trailer.</summary>
    public ReadOnlyMemory<byte> Bytes { get; }

    public McubootHeader Header { get; }

    public McubootVersion Version => Header.Version;

    /// <summary>The firmware as stored, which may be compressed or encrypted.</summary>
    public ReadOnlyMemory<byte> Body => Bytes.Slice(Header.HeaderSize, (int)Header.ImageSize);

    /// <summary>The TLVs that the hash and signature cover.</summary>
    public IReadOnlyList<McubootTlv> ProtectedTlvs { get; }

    public IReadOnlyList<McubootTlv> Tlvs { get; }

    /// <summary>Null unless the file is padded to its slot and ends with a trailer.</summary>
    public McubootTrailer? Trailer { get; private init; }

    public ImageHash Hash => McubootTlv.HashOf(_hash.Type);

    /// <summary>The hash that the image states, by which SMP names it.</summary>
    public ReadOnlyMemory<byte> Digest => _hash.Value;

    /// <summary>The hash of the signing key, made with <see cref="Hash"/>; empty if the image names no key.</summary>
    public ReadOnlyMemory<byte> KeyHash =>
        Find(McubootTlvType.KeyHash)?.Value
        ?? (Find(McubootTlvType.PublicKey) is { } key ? Hash.Of(key.Value.Span) : []);

    public bool IsSigned => Tlvs.Any(tlv => tlv.IsSignature);

    /// <summary>The signature covers the image itself instead of its hash.</summary>
    public bool IsPure => Find(McubootTlvType.PureSignature) is { Value.Span: [not 0] };

    /// <summary>The header says so. An image for the primary slot can say so and still hold plain firmware.</summary>
    public bool IsEncrypted => (Header.Flags & (McubootFlags.EncryptedAes128 | McubootFlags.EncryptedAes256)) != 0;

    public bool IsCompressed => (Header.Flags & McubootCompression.Flags) != 0;

    public uint? SecurityCounter => ProtectedNumber(McubootTlvType.SecurityCounter);

    /// <summary>False for a damaged image, and for encrypted firmware, since the hash is that of the plain one.</summary>
    public bool HashMatches => Hash.Of(Payload.Span).AsSpan().SequenceEqual(Digest.Span);

    private ReadOnlyMemory<byte> Payload =>
        Bytes[..(Header.HeaderSize + (int)Header.ImageSize + Header.ProtectedTlvSize)];

    public static bool Matches(ReadOnlySpan<byte> content) =>
        content is [0x3D, 0xB8, 0xF3, 0x96, ..] or [0x96, 0xF3, 0xB8, 0x3D, ..];

    /// <summary>Reads a binary or Intel HEX file.</summary>
    public static McubootImage Load(string path) => Parse(FirmwareFile.Load(path).Memory.Flatten(), path);

    /// <summary>Reads the image at the start of <paramref name="content"/>, which may go on after it.</summary>
    public static McubootImage Parse(ReadOnlyMemory<byte> content, string name)
    {
        if (!Matches(content.Span))
        {
            throw new DamagedDataException(
                $"{name} is not an MCUboot image: it does not start with 0x{McubootHeader.Magic:X8}."
            );
        }

        var reader = new BufferReader(content.Span);
        var header = McubootHeader.Read(ref reader);
        reader.Skip(header.HeaderSize - McubootHeader.Length);
        reader.Skip(header.ImageSize);
        if (reader.Failed)
        {
            throw new DamagedDataException(
                $"{name} is cut short or damaged: it has {content.Length:N0} bytes, and states a header of "
                    + $"{header.HeaderSize:N0} and firmware of {header.ImageSize:N0}. Copy or build it again."
            );
        }

        var tlvStart = reader.Position;
        var covered =
            header.ProtectedTlvSize > 0
                ? McubootTlvArea.Read(ref reader, McubootTlvArea.ProtectedMagic, header.Fields)
                : [];
        var tlvs = McubootTlvArea.Read(ref reader, McubootTlvArea.PlainMagic, header.Fields);
        return reader.Failed || McubootTlvArea.SizeOf(covered) != header.ProtectedTlvSize
            ? throw new DamagedDataException(
                $"The TLVs of {name}, from offset 0x{tlvStart:X}, are cut short or damaged. Copy or build it again."
            )
            : new McubootImage(name, content[..reader.Position], header, covered, tlvs)
            {
                Trailer = McubootTrailer.Read(content.Span[reader.Position..], header.Fields),
            };
    }

    /// <summary>The first TLV of a type, protected or not.</summary>
    public McubootTlv? Find(McubootTlvType type) => ProtectedTlvs.Concat(Tlvs).FirstOrDefault(tlv => tlv.Type == type);

    /// <summary>Checks the hash and, given a key, that the image names that key and has its signature.</summary>
    /// <exception cref="DamagedDataException">The hash is wrong.</exception>
    /// <exception cref="SignatureException">The key did not sign this image.</exception>
    public void Verify(PublicImageKey? key = null)
    {
        var request = new SigningRequest(Payload, Hash, IsPure);
        if (!request.Digest.Span.SequenceEqual(Digest.Span))
        {
            throw new DamagedDataException(
                IsEncrypted && !_decrypted
                    ? $"{Name} is encrypted, so its hash and signature cannot be checked. "
                        + "Give the device's key with --decrypt."
                    : $"{Name} is damaged: its contents do not have the {_hash.Name} hash that it states. "
                        + "Copy or build it again."
            );
        }

        if (key is null)
        {
            return;
        }

        if (!IsSigned)
        {
            throw new SignatureException($"{Name} has a hash but no signature. Sign it with --key.");
        }

        if (!KeyHash.IsEmpty && !key.HasHash(KeyHash.Span))
        {
            throw new SignatureException(
                $"{Name} is signed with the key {Convert.ToHexStringLower(KeyHash.Span)}, not with the {key}."
            );
        }

        if (!Tlvs.Any(tlv => tlv.Type == McubootTlv.SignatureTypeOf(key.Type) && key.Verifies(request, tlv.Value.Span)))
        {
            throw new SignatureException($"The signature of {Name} is not valid for the {key}. Sign the image again.");
        }
    }

    /// <summary>The image with its firmware in the clear, which can then be verified.</summary>
    public McubootImage Decrypt(PrivateImageKey key)
    {
        if (!IsEncrypted || HashMatches)
        {
            return this;
        }

        var aesKey = Tlvs.Select(tlv => McubootCipher.Unwrap(tlv, key)).FirstOrDefault(found => found is not null)
            ?? throw new KilnException($"{Name} is not encrypted for the {key.PublicKey}.");
        var plain = Bytes.ToArray();
        McubootCipher.Transform(aesKey, plain.AsSpan(Header.HeaderSize, Body.Length));
        return new McubootImage(Name, plain, Header, ProtectedTlvs, Tlvs) { Trailer = Trailer, _decrypted = true };
    }

    /// <summary>The image that a compressed one becomes in the primary slot. Decrypt it first.</summary>
    public McubootImage Expand() => IsCompressed ? McubootCompression.Expand(this) : this;

    /// <summary>Verifies the image and, if it is compressed, also the one that it expands to.</summary>
    /// <param name="decryptionKey">Needed if the firmware is encrypted.</param>
    public void VerifyAll(PublicImageKey? key, PrivateImageKey? decryptionKey = null)
    {
        var plain = decryptionKey is null ? this : Decrypt(decryptionKey);
        plain.Verify(key);
        if (IsCompressed)
        {
            plain.Expand().Verify(key);
        }
    }

    internal uint? ProtectedNumber(McubootTlvType type)
    {
        var value = ProtectedTlvs.FirstOrDefault(tlv => tlv.Type == type)?.Value ?? default;
        var reader = new BufferReader(value.Span);
        return value.Length == 4 ? Header.Fields.Read32(ref reader) : null;
    }
}
