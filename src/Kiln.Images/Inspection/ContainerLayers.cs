namespace Kiln.Images;

internal static class ContainerLayers
{
    public static void DescribeOta(LayerBuilder layer, ReadOnlyMemory<byte> content)
    {
        var image = OtaImage.ParseUnverified(content, layer.Name);
        var header = image.Header;
        layer.Hex("vendor id", header.VendorId);
        layer.Hex("product id", header.ProductId);
        layer.Number(
            "software version",
            header.SoftwareVersion,
            $"{header.SoftwareVersion} (0x{header.SoftwareVersion:X8})"
        );
        layer.Text("software version string", header.SoftwareVersionString);
        layer.Number("min applicable version", header.MinApplicableVersion, $"{header.MinApplicableVersion}");
        layer.Number("max applicable version", header.MaxApplicableVersion, $"{header.MaxApplicableVersion}");
        layer.Text("release notes url", header.ReleaseNotesUrl);
        layer.Text("digest type", header.DigestType.Name());
        layer.Text("digest", Convert.ToHexStringLower(image.Digest.Span));
        foreach (var warning in header.Problems().Concat(header.Warnings()))
        {
            layer.Warn(warning);
        }

        layer.Check(() => image.VerifyDigest(layer.Name));
        layer.Child("payload", image.Payload);
    }

    public static void DescribeMultiImage(LayerBuilder layer, ReadOnlyMemory<byte> content)
    {
        foreach (var (id, data) in MultiImage.Parse(content, layer.Name))
        {
            var role = id switch
            {
                MultiImage.Application => " (application)",
                MultiImage.NetworkCore => " (network core or Wi-Fi patch)",
                MultiImage.WifiPatch => " (Wi-Fi patch)",
                -2 or -1 => " (bootloader)",
                _ => "",
            };
            layer.Child(
                $"image {id}{role}",
                data,
                id is >= 0 and <= MultiImage.WifiPatch ? McubootLayer.Expected : null
            );
        }
    }

    public static void DescribeZip(LayerBuilder layer, ReadOnlyMemory<byte> content)
    {
        var zip = ManifestZip.Read(content, layer.Name);
        if (DonglePackage.Matches(zip))
        {
            layer.Format = "nrf5-dfu-package";
            foreach (var image in DonglePackage.From(zip).Images)
            {
                DescribeDongleImage(layer, image);
            }

            return;
        }

        layer.Format = "dfu-zip";
        var package = DfuZip.From(zip, layer.Name);
        layer.Text("name", package.Name);
        layer.Text("board", package.Files[0].Board);
        foreach (var file in package.Files)
        {
            layer.Child($"{file.Name} (image {file.ImageIndex})", file.Data);
        }
    }

    private static void DescribeDongleImage(LayerBuilder layer, DongleImage image)
    {
        var key = layer.Run.Options.Key;
        var verified = key is not null && image.IsSignedBy(key);
        layer.Number(
            $"{image.Kind} version",
            image.Requirements.FirmwareVersion,
            $"{image.Requirements.FirmwareVersion}"
        );
        layer.Count($"{image.Kind} hardware version", image.Requirements.HardwareVersion);
        layer.Text(
            $"{image.Kind} soft devices",
            string.Join(", ", image.Requirements.SoftDevices.Select(id => $"0x{id:X}"))
        );
        layer.Text($"{image.Kind} signature", McubootLayer.SignatureState(image.IsSigned, key, verified));
        layer.Run.MetSignable |= image.IsSigned;
        if (key is not null && image.IsSigned && !verified)
        {
            layer.Problem($"The init packet of the {image.Kind} is not signed with the {key}.");
        }

        layer.Child(image.Kind, image.Firmware);
    }
}
