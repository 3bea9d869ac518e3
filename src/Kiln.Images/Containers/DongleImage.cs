using System.Security.Cryptography;
using Kiln.Core;

namespace Kiln.Images;

/// <summary>
/// What the nRF5 bootloader checks before it takes an application. The defaults suit the nRF52840 Dongle.
/// </summary>
public sealed record DongleRequirements
{
    public uint FirmwareVersion { get; init; } = 1;

    public uint HardwareVersion { get; init; } = 52;

    /// <summary>The ids of the SoftDevices with which the firmware works; 0 means none.</summary>
    public IReadOnlyList<uint> SoftDevices { get; init; } = [0];
}

/// <summary>
/// The two things that the nRF5 bootloader is sent: an init packet, and the firmware that it describes.
/// </summary>
public sealed class DongleImage
{
    internal const string ApplicationKind = "application";

    private const uint InitOpcode = 1;
    private const uint Sha256Type = 3;
    private const uint CheckCrcAtBoot = 1;
    private const int MaxPacketSize = 4096;

    private readonly byte[] _signed;
    private readonly byte[]? _signature;

    /// <exception cref="InvalidDataException">The packet is malformed, or does not describe the firmware.</exception>
    internal DongleImage(string kind, byte[] initPacket, ReadOnlyMemory<byte> firmware)
    {
        (Kind, InitPacket, Firmware) = (kind, initPacket, firmware);
        var packet = initPacket.Length <= MaxPacketSize ? new Protobuf(initPacket) : throw new InvalidDataException();
        var signedCommand = packet.Bytes(2) is null ? null : packet.Message(2);
        _signature = signedCommand?.Bytes(3);
        _signed = (signedCommand ?? packet).Message(1).Bytes(2) ?? throw new InvalidDataException();

        var body = new Protobuf(_signed);
        Requirements = new()
        {
            FirmwareVersion = body.Number(1),
            HardwareVersion = body.Number(2),
            SoftDevices = body.PackedNumbers(3),
        };
        if (
            (long)body.Number(5) + body.Number(6) + body.Number(7) != firmware.Length
            || !body.Message(8).Bytes(2).AsSpan().SequenceEqual(ReversedHash(firmware.Span))
        )
        {
            throw new InvalidDataException();
        }
    }

    /// <summary>The manifest's name for it: application, bootloader, softdevice or softdevice_bootloader.</summary>
    public string Kind { get; }

    public ReadOnlyMemory<byte> InitPacket { get; }

    public ReadOnlyMemory<byte> Firmware { get; }

    public DongleRequirements Requirements { get; }

    public bool IsSigned => _signature is not null;

    /// <summary>Describes an application as nrfutil does.</summary>
    /// <param name="application">Any UICR data is left out.</param>
    /// <param name="signer">A P-256 key, for a bootloader that asks for one. The Dongle's own does not.</param>
    public static async Task<DongleImage> CreateAsync(
        FirmwareFile application,
        DongleRequirements requirements,
        IImageSigner? signer = null,
        CancellationToken cancellation = default
    )
    {
        var firmware = Flatten(application);
        byte[] body =
        [
            .. Protobuf.Field(1, requirements.FirmwareVersion),
            .. Protobuf.Field(2, requirements.HardwareVersion),
            .. Protobuf.Field(3, [.. requirements.SoftDevices.SelectMany(Protobuf.Varint)]),
            .. Protobuf.Field(4, 0),
            .. Protobuf.Field(5, 0),
            .. Protobuf.Field(6, 0),
            .. Protobuf.Field(7, (uint)firmware.Length),
            .. Protobuf.Field(8, [.. Protobuf.Field(1, Sha256Type), .. Protobuf.Field(2, ReversedHash(firmware))]),
            .. Protobuf.Field(9, 0),
            .. Protobuf.Field(10, [.. Protobuf.Field(1, CheckCrcAtBoot), .. Protobuf.Field(2, [])]),
        ];
        var packet = Protobuf.Field(1, [.. Protobuf.Field(1, InitOpcode), .. Protobuf.Field(2, body)]);
        if (signer is not null)
        {
            var der =
                signer.PublicKey.Type == KeyType.EcdsaP256
                    ? await signer.SignVerifiedAsync(new SigningRequest(body, ImageHash.Sha256), cancellation)
                    : throw new InputException(
                        $"The nRF5 bootloader takes an ecdsa-p256 key, not {signer.PublicKey.Type.Name()}."
                    );
            var signature = ReverseHalves(SignatureForms.ToPair(der, 32));
            packet = Protobuf.Field(2, [.. packet, .. Protobuf.Field(2, 0), .. Protobuf.Field(3, signature)]);
        }

        return packet.Length <= MaxPacketSize
            ? new DongleImage(ApplicationKind, packet, firmware)
            : throw new InputException($"{requirements.SoftDevices.Count} SoftDevice ids do not fit an init packet.");
    }

    public bool IsSignedBy(PublicImageKey key) =>
        _signature is { Length: 64 }
        && key.Type == KeyType.EcdsaP256
        && key.Verifies(new SigningRequest(_signed, ImageHash.Sha256), SignatureForms.ToDer(ReverseHalves(_signature)));

    private static byte[] Flatten(FirmwareFile application)
    {
        const uint MbrEnd = 0x1000,
            RegistersStart = 0x1000_0000;
        var memory = application.HasAddress ? application.Memory.Slice(0, RegistersStart) : application.Memory;
        if (application.HasAddress && memory.Start < MbrEnd && !memory.IsEmpty)
        {
            throw new InputException(
                $"{memory.Name} starts at 0x{memory.Start:X}, inside the master boot record. "
                    + $"Link it for 0x{MbrEnd:X} or above."
            );
        }

        // The bootloader writes whole words.
        var bytes = memory.IsEmpty ? throw new InputException($"{memory.Name} holds no firmware.") : memory.Flatten();
        return Bytes.Join(bytes, Bytes.Repeat(0xFF, -bytes.Length & 3));
    }

    private static byte[] ReversedHash(ReadOnlySpan<byte> firmware) =>
        [.. Enumerable.Reverse(SHA256.HashData(firmware))];

    private static byte[] ReverseHalves(byte[] pair) => [.. pair.Chunk(32).SelectMany(Enumerable.Reverse)];
}
