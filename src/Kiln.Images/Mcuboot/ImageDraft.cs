using Kiln.Core;

namespace Kiln.Images;

/// <summary>An image before it has its hash and signature.</summary>
internal sealed record ImageDraft(string Name, ReadOnlyMemory<byte> Body, McubootOptions Options, PublicImageKey? Key)
{
    public static ImageDraft Of(MemoryImage firmware, McubootOptions options, PublicImageKey? key)
    {
        options.Validate();
        var bytes = firmware.Segments is [var only] ? only.Data : firmware.ToBinary();
        var reserved = options.AddHeader ? 0 : options.HeaderSize;
        if (McubootImage.Matches(bytes.Span) && !options.AddHeader)
        {
            throw new InputException($"{firmware.Name} is already an MCUboot image. Sign the firmware that it was made from.");
        }

        if (bytes.Span[..Math.Min(reserved, bytes.Length)].ContainsAnyExcept((byte)0))
        {
            throw new InputException(
                $"{firmware.Name} does not start with {reserved} zeros for the header to replace. Link it with that " +
                "gap, or have the header added with --pad-header.");
        }

        return bytes.Length > reserved
            ? new ImageDraft(firmware.Name, bytes[reserved..], options, key)
            : throw new InputException($"{firmware.Name} holds no firmware: it has {bytes.Length} bytes.");
    }

    public SigningRequest ToRequest()
    {
        var hash = Options.HashFor(Key?.Type);
        var tlvs = McubootTlvArea.Encode(McubootTlvArea.ProtectedMagic, ProtectedTlvs.For(Options, hash, Key, []), Options.Fields);
        var header = new McubootHeader(
            Options.RomFixedAddress | Options.LoadAddress, (ushort)Options.HeaderSize, (ushort)tlvs.Length,
            (uint)Body.Length, Flags(), Options.Version);
        var padding = Bytes.Repeat(Options.AddHeader ? Options.ErasedValue : (byte)0, Options.HeaderSize - McubootHeader.Length);
        var payload = Bytes.Join((header with { BigEndian = Options.BigEndian }).Encode(), padding, Body, tlvs);
        return new SigningRequest(payload, hash, Options.Pure);
    }

    public McubootImage Finish(SigningRequest request, byte[] signature)
    {
        List<McubootTlv> tlvs = [new(McubootTlv.TypeOf(request.Hash), request.Digest)];
        if (request.Pure)
        {
            tlvs.Add(new(McubootTlvType.PureSignature, new byte[] { 1 }));
        }

        if (Key is not null)
        {
            tlvs.Add(Options.EmbedPublicKey
                ? new(McubootTlvType.PublicKey, Key.Encoded)
                : new(McubootTlvType.KeyHash, request.Hash.Of(Key.Encoded.Span)));
            tlvs.Add(new(McubootTlv.SignatureTypeOf(Key.Type), signature));
        }

        return McubootImage.Parse(Bytes.Join(request.Payload, McubootTlvArea.Encode(McubootTlvArea.PlainMagic, tlvs, Options.Fields)), Name);
    }

    private McubootFlags Flags() =>
        (Options.LoadAddress != 0 ? McubootFlags.RamLoad : 0)
        | (Options.RomFixedAddress != 0 ? McubootFlags.RomFixed : 0)
        | (Options.NonBootable ? McubootFlags.NonBootable : 0);
}
