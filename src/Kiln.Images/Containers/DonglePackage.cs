using System.Text.Json.Nodes;
using Kiln.Core;

namespace Kiln.Images;

/// <summary>
/// The zip that <c>nrfutil pkg generate</c> makes for the nRF5 SDK's bootloader, which the nRF52840 Dongle has.
/// </summary>
/// <param name="Images">In the order in which they are sent.</param>
public sealed record DonglePackage(IReadOnlyList<DongleImage> Images)
{
    private static readonly string[] Kinds =
    [
        "softdevice_bootloader",
        "softdevice",
        "bootloader",
        DongleImage.ApplicationKind,
    ];

    public static DonglePackage Load(string path) => Parse(InputFile.ReadBytes(path), path);

    /// <summary>Checks each image against the size and hash in its init packet.</summary>
    public static DonglePackage Parse(ReadOnlyMemory<byte> content, string name) =>
        From(ManifestZip.Read(content, name));

    public byte[] ToBytes()
    {
        JsonObject listed = [];
        List<(string, ReadOnlyMemory<byte>)> members = [];
        foreach (var image in Images)
        {
            listed[image.Kind] = new JsonObject
            {
                ["bin_file"] = $"{image.Kind}.bin",
                ["dat_file"] = $"{image.Kind}.dat",
            };
            members.AddRange(($"{image.Kind}.bin", image.Firmware), ($"{image.Kind}.dat", image.InitPacket));
        }

        return ManifestZip.Write(new JsonObject { ["manifest"] = listed }, members);
    }

    internal static bool Matches(ManifestZip zip) => zip.Manifest["manifest"] is JsonObject;

    internal static DonglePackage From(ManifestZip zip)
    {
        List<DongleImage> images = [];
        foreach (var kind in Kinds)
        {
            if ((zip.Manifest["manifest"] as JsonObject)?[kind] is not JsonObject entry)
            {
                continue;
            }

            var (packet, firmware) = (ManifestZip.Text(entry["dat_file"]), ManifestZip.Text(entry["bin_file"]));
            try
            {
                images.Add(new DongleImage(kind, zip.Member(packet), zip.Member(firmware)));
            }
            catch (InvalidDataException error)
            {
                throw zip.Damaged($"{packet} is not an init packet with the size and SHA-256 of {firmware}", error);
            }
        }

        return images.Count > 0
            ? new(images)
            : throw zip.Damaged("its manifest names no application, bootloader or SoftDevice");
    }
}
