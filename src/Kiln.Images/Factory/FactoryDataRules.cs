using System.Globalization;
using Kiln.Core;
using Kiln.Matter.Commissioning;
using Kiln.Matter.Security;

namespace Kiln.Images;

/// <summary>What a device and a commissioner demand of factory data. Kiln holds what it writes and what it reads to these.</summary>
internal static class FactoryDataRules
{
    public static readonly Rule[] Numbers =
    [
        new("version", 0, 0xFFFF, Required: true),
        new("vendor_id", 1, 0xFFF4, Required: true),
        new("product_id", 1, 0xFFFF, Required: true),
        new("hw_ver", 0, 0xFFFF),
        new("spake2_it", PasscodeVerifier.MinIterations, PasscodeVerifier.MaxIterations, Required: true),
        new("discriminator", 0, PairingCode.MaxDiscriminator, Required: true),
        new("passcode", 1, PairingCode.MaxPasscode),
        new("product_finish", 0, 5),
        new("primary_color", 0, 20),
    ];

    /// <summary>The limits of these and of <see cref="Binaries"/> are lengths in bytes.</summary>
    public static readonly Rule[] Texts =
    [
        new("sn", 1, 32, Required: true),
        new("vendor_name", 1, 32),
        new("product_name", 1, 32),
        new("product_label", 0, 64),
        new("product_url", 0, 256),
        new("part_number", 0, 32),
        new("date", 10, 10),
        new("hw_ver_str", 1, 64),
    ];

    public static readonly Rule[] Binaries =
    [
        new("dac_cert", 1, AttestationCertificate.MaxLength),
        new("dac_key", 32, 32),
        new("pai_cert", 1, AttestationCertificate.MaxLength),
        new("cert_dclrn", 1, 4096),
        new("spake2_salt", 16, 32, Required: true),
        new("spake2_verifier", Spake2Plus.VerifierLength, Spake2Plus.VerifierLength, Required: true),
        new("rd_uid", 16, 32),
        new("enable_key", 16, 16),
    ];

    public static IEnumerable<string> Problems(FactoryData data)
    {
        List<string> shape =
        [
            .. Numbers.Select(rule => rule.Problem(data, data.Number(rule.Name), "")).OfType<string>(),
            .. Texts
                .Concat(Binaries)
                .Select(rule => rule.Problem(data, (ulong?)data.Bytes(rule.Name)?.Length, " bytes"))
                .OfType<string>(),
        ];
        return shape.Count > 0
            ? shape
            : new[] { DateProblem, PasscodeProblem, AttestationProblem }
                .Select(check => Try(check, data))
                .OfType<string>();
    }

    private static string? Try(Func<FactoryData, string?> check, FactoryData data)
    {
        try
        {
            return check(data);
        }
        catch (DamagedDataException error)
        {
            return error.Message;
        }
    }

    private static string? DateProblem(FactoryData data) =>
        data.Text("date") is { } date
        && !DateOnly.TryParseExact(date, "yyyy-MM-dd", CultureInfo.InvariantCulture, DateTimeStyles.None, out _)
            ? $"date is '{date}', but must be a day written as 2026-01-31."
            : null;

    private static string? PasscodeProblem(FactoryData data)
    {
        var verifier = data.Bytes("spake2_verifier")!;
        Spake2Plus.CheckVerifier(verifier);
        return
            data.Number("passcode") is { } passcode
            && !Spake2Plus
                .ComputeVerifier((uint)passcode, data.Bytes("spake2_salt")!, (int)data.Number("spake2_it")!)
                .SequenceEqual(verifier)
            ? "spake2_verifier is not that of the passcode, so the device could not be paired."
            : null;
    }

    // A product may keep its certificates or its key elsewhere, such as in a secure element.
    private static string? AttestationProblem(FactoryData data)
    {
        if (data.Bytes("dac_cert") is not { } encoded)
        {
            return null;
        }

        var device = new AttestationCertificate(encoded, "dac_cert");
        return (
            data.Bytes("dac_key") is { } key
            && !P256KeyPair.FromPrivateKey(key).PublicKey.SequenceEqual(device.PublicKey)
                ? "dac_key is not the key of dac_cert."
                : null
        )
            ?? (data.Bytes("pai_cert") is { } intermediate ? device.ProblemUnder(new(intermediate, "pai_cert")) : null)
            ?? (
                data.Bytes("cert_dclrn") is { } declaration
                    ? CertificationDeclaration
                        .Parse(declaration, "cert_dclrn")
                        .ProblemFor((ushort)data.Number("vendor_id")!, (ushort)data.Number("product_id")!, device)
                    : null
            );
    }

    internal sealed record Rule(string Name, ulong Min, ulong Max, bool Required = false)
    {
        public string? Problem(FactoryData data, ulong? measure, string unit) =>
            measure is null
                ? (
                    data.Names.Contains(Name) ? $"{Name} has the wrong CBOR type."
                    : Required ? $"{Name} is missing."
                    : null
                )
            : measure < Min || measure > Max
                ? $"{Name} is {measure}{unit}, but must be {(Min == Max ? "" : $"{Min} to ")}{Max}{unit}."
            : null;
    }
}
