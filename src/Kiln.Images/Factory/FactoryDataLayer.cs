using Kiln.Matter.Commissioning;

namespace Kiln.Images;

internal static class FactoryDataLayer
{
    public const string Format = "factory-data";

    public static void Describe(LayerBuilder layer, ReadOnlyMemory<byte> content)
    {
        var data = FactoryData.Parse(content, layer.Name);
        var showSecrets = layer.Run.Options.ShowPasscodes;
        foreach (var name in data.Names)
        {
            if (name is "dac_key" or "enable_key" || (name is "passcode" or "spake2_verifier" && !showSecrets))
            {
                layer.Text(name, "(secret)");
            }
            else if (data.Number(name) is { } number)
            {
                layer.Number(
                    name,
                    (long)number,
                    name.EndsWith("_id", StringComparison.Ordinal) ? $"0x{number:X4}" : $"{number}"
                );
            }
            else
            {
                layer.Text(
                    name,
                    data.Bytes(name) switch
                    {
                        null => "(CBOR)",
                        _ when FactoryDataRules.Texts.Any(rule => rule.Name == name) => data.Text(name),
                        { Length: > 100 } large => $"{large.Length} bytes",
                        var small => Convert.ToHexStringLower(small),
                    }
                );
            }
        }

        var problems = FactoryDataRules.Problems(data).ToList();
        problems.ForEach(layer.Problem);
        if (problems.Count > 0)
        {
            return;
        }

        if (showSecrets && data.Number("passcode") is { } passcode)
        {
            layer.Text(
                "manual code",
                new PairingCode(0, 0, (ushort)data.Number("discriminator")!, (uint)passcode).ManualCode
            );
        }

        if (data.Bytes("dac_cert") is { } encoded)
        {
            var device = new AttestationCertificate(encoded, "dac_cert");
            layer.Text("attested as", $"vendor 0x{device.VendorId:X4}, product 0x{device.ProductId:X4}");
            layer.Warn(
                device.VendorId >= TestAttestation.VendorId
                    ? "The attestation certificate is a test vendor's, for development only."
                    : null
            );
        }
    }
}
