using System.Security.Cryptography;
using Kiln.Core;

namespace Kiln.Images;

/// <summary>An image before it has its hash and signature.</summary>
internal sealed record ImageDraft(string Name, ReadOnlyMemory<byte> Body, McubootOptions Options, PublicImageKey? Key)
{
    // More than the largest plain TLVs: SHA-512, and an RSA-3072 key, signature and wrapped key.
    private const int PlainTlvRoom = 4096;

    public McubootFlags CompressionFlags { get; init; }

    public IReadOnlyList<McubootTlv> CompressionTlvs { get; init; } = [];

    public static ImageDraft Of(MemoryImage firmware, McubootOptions options, PublicImageKey? key)
    {
        options.Validate(key?.Type);
        var bytes = firmware.Flatten();
        var reserved = options.AddHeader ? 0 : options.HeaderSize;
        if (McubootImage.Matches(bytes.Span) && !options.AddHeader)
        {
            throw new InputException(
                $"{firmware.Name} is already an MCUboot image. Sign the firmware that it was made from."
            );
        }

        if (bytes.Span[..Math.Min(reserved, bytes.Length)].ContainsAnyExcept((byte)0))
        {
            throw new InputException(
                $"{firmware.Name} does not start with {reserved} zeros for the header to replace. Link it with that "
                    + "gap, or have the header added with --pad-header."
            );
        }

        return bytes.Length > reserved
            ? new ImageDraft(firmware.Name, bytes[reserved..], options, key)
            : throw new InputException($"{firmware.Name} holds no firmware: it has {bytes.Length} bytes.");
    }

    public SigningRequest ToRequest() => Assemble().Request;

    /// <summary>The request's payload is the start of the buffer, which has room for <see cref="Finish"/>.</summary>
    public (SigningRequest Request, Memory<byte> Buffer) Assemble()
    {
        var hash = Options.HashFor(Key?.Type);
        var tlvs = McubootTlvArea.Encode(
            McubootTlvArea.ProtectedMagic,
            ProtectedTlvs.For(Options, hash, Key, CompressionTlvs),
            Options.Fields
        );
        var header = new McubootHeader(
            Options.RomFixedAddress | Options.LoadAddress,
            (ushort)Options.HeaderSize,
            (ushort)tlvs.Length,
            (uint)Body.Length,
            Flags(),
            Options.Version
        );
        var padding = Bytes.Repeat(
            Options.AddHeader ? Options.ErasedValue : (byte)0,
            Options.HeaderSize - McubootHeader.Length
        );
        var buffer = Bytes.JoinWithRoom(
            PlainTlvRoom,
            (header with { BigEndian = Options.BigEndian }).Encode(),
            padding,
            Body,
            tlvs
        );
        return (new SigningRequest(buffer[..^PlainTlvRoom], hash, Options.Pure), buffer);
    }

    /// <summary>The bootloader decrypts whole blocks, counted from the start of the slot.</summary>
    public ImageDraft PaddedForEncryption()
    {
        var length = Options.HeaderSize + Body.Length;
        return Options.Encryption is null
            ? this
            : this with
            {
                Body = Bytes.Join(Body, new byte[Bytes.AlignUp(length, McubootCipher.BlockSize) - length]),
            };
    }

    public byte[] PlainTlvs(SigningRequest request, byte[] signature, McubootTlv? wrappedKey)
    {
        List<McubootTlv> tlvs = [new(McubootTlv.TypeOf(request.Hash), request.Digest)];
        if (request.Pure)
        {
            tlvs.Add(new(McubootTlvType.PureSignature, new byte[] { 1 }));
        }

        if (Key is not null)
        {
            tlvs.Add(
                Options.EmbedPublicKey
                    ? new(McubootTlvType.PublicKey, Key.Encoded)
                    : new(McubootTlvType.KeyHash, request.Hash.Of(Key.Encoded.Span))
            );
            tlvs.Add(new(McubootTlv.SignatureTypeOf(Key.Type), signature));
        }

        return McubootTlvArea.Encode(
            McubootTlvArea.PlainMagic,
            wrappedKey is null ? tlvs : [.. tlvs, wrappedKey],
            Options.Fields
        );
    }

    public McubootImage Finish(SigningRequest request, Memory<byte> buffer, byte[] signature)
    {
        var encryption = Options.Encryption;
        var aesKey = encryption is null ? [] : RandomNumberGenerator.GetBytes(encryption.KeyLength);
        var wrappedKey = encryption is null ? null : McubootCipher.Wrap(aesKey, encryption);
        var tlvs = PlainTlvs(request, signature, wrappedKey);
        tlvs.CopyTo(buffer[request.Payload.Length..]);
        var image = buffer[..(request.Payload.Length + tlvs.Length)];
        RequireFit(image.Length, wrappedKey);
        if (encryption is { Clear: false })
        {
            // A copy, since the signer may have kept the request.
            image = image.ToArray();
            McubootCipher.Transform(aesKey, image.Span.Slice(Options.HeaderSize, Body.Length));
        }

        return McubootImage.Parse(image, Name);
    }

    public void RequireFit(int imageSize, McubootTlv? wrappedKey)
    {
        var savedKey = Options.Encryption is { SavesWrappedKey: true }
            ? wrappedKey?.Value.Length
            : Options.Encryption?.KeyLength;
        var trailerSize = McubootTrailer.SizeFor(Options, savedKey ?? 0);
        if (Options.SlotSize > 0 && imageSize + trailerSize > Options.SlotSize)
        {
            throw new ImageTooLargeException(Name, imageSize, trailerSize, Options.SlotSize);
        }
    }

    private McubootFlags Flags() =>
        CompressionFlags
        | (Options.Encryption is { Aes256: false } ? McubootFlags.EncryptedAes128 : 0)
        | (Options.Encryption is { Aes256: true } ? McubootFlags.EncryptedAes256 : 0)
        | (Options.LoadAddress != 0 ? McubootFlags.RamLoad : 0)
        | (Options.RomFixedAddress != 0 ? McubootFlags.RomFixed : 0)
        | (Options.NonBootable ? McubootFlags.NonBootable : 0);
}
