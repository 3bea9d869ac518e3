using System.Globalization;
using System.Numerics;
using System.Security.Cryptography;
using Kiln.Core;
using Kiln.Matter.Commissioning;
using Kiln.Matter.Security;

namespace Kiln.Images;

/// <summary>One unit of a batch, and where its files are.</summary>
/// <param name="Folder">The unit's folder, relative to the batch's.</param>
public sealed record FactoryUnit(string SerialNumber, PairingCode Code, string Folder);

/// <summary>A folder with each unit's partition, and the codes of all as a table and as labels.</summary>
/// <param name="IsDevelopment">The attestation was minted under the Matter SDK's test authority.</param>
public sealed record FactoryBatch(string Folder, IReadOnlyList<FactoryUnit> Units, bool IsDevelopment)
{
    public const string TableName = "units.csv";
    public const string LabelsName = "labels.html";

    /// <summary>Writes the folder whole or not at all. It holds keys, so one that has anything in it is refused.</summary>
    public static FactoryBatch Create(FactoryOrder order, string folder, CancellationToken cancellation = default)
    {
        if (
            (
                Problem(order)
                ?? (
                    Path.Exists(folder) && (File.Exists(folder) || Directory.EnumerateFileSystemEntries(folder).Any())
                        ? $"{folder} is not empty, and may hold the only copy of other units' keys. Choose a new folder with --out."
                        : null
                )
            ) is
            { } problem
        )
        {
            throw new InputException(problem);
        }

        var attestation = new UnitAttestation(order);
        using var staged = new StagedFolder(folder);
        List<FactoryUnit> units = [];
        foreach (var (serial, discriminator) in SerialNumbers(order).Zip(Discriminators(order)))
        {
            cancellation.ThrowIfCancellationRequested();
            var code = new PairingCode(
                order.VendorId,
                order.ProductId,
                discriminator,
                order.Passcode ?? PairingCode.RandomPasscode(),
                order.Discovery
            );
            units.Add(
                new(serial, code, string.Concat(serial.Select(c => char.IsAsciiLetterOrDigit(c) || c == '-' ? c : '_')))
            );
            WriteUnit(Path.Join(staged.Path, units[^1].Folder), order, Partition(order, units[^1], attestation));
        }

        AtomicFile.WriteText(Path.Join(staged.Path, TableName), UnitLabels.Table(units), WriteOptions.Secret);
        AtomicFile.WriteText(
            Path.Join(staged.Path, LabelsName),
            UnitLabels.Sheet(order.ProductName, units),
            WriteOptions.Secret
        );
        staged.Commit();
        return new(Path.GetFullPath(folder), units, attestation.IsDevelopment);
    }

    private static string? Problem(FactoryOrder order) =>
        order switch
        {
            { Count: < 1 or > FactoryOrder.MaxCount } =>
                $"A batch has 1 to {FactoryOrder.MaxCount:N0} units, not {order.Count:N0}.",
            { Count: > 1 } and ({ Passcode: not null } or { RotatingId: not null }) =>
                "Each unit needs its own passcode and rotating id. Leave --passcode and --rd-uid out of a batch.",
            { Count: > 1, SerialNumber: not (null or [.., >= '0' and <= '9']) } =>
                $"Serial number '{order.SerialNumber}' must end in digits, which count up through the batch.",
            { Format: FactoryFormat.Telink } and not { Finish: null, Color: null, User: null } =>
                "Telink's factory data has no finish, colour or user data.",
            { Iterations: < PasscodeVerifier.MinIterations or > PasscodeVerifier.MaxIterations } =>
                $"SPAKE2+ takes 1,000 to 100,000 iterations, not {order.Iterations:N0}.",
            _ => null,
        };

    private static IEnumerable<string> SerialNumbers(FactoryOrder order)
    {
        var prefix = order.SerialNumber?.TrimEnd("0123456789".ToCharArray());
        var digits = order.SerialNumber?[prefix!.Length..];
        return Enumerable
            .Range(0, order.Count)
            .Select(index =>
                digits is null ? RandomNumberGenerator.GetHexString(16)
                : index == 0 ? prefix + digits
                : prefix
                    + (BigInteger.Parse(digits, CultureInfo.InvariantCulture) + index).ToString(
                        $"D{digits.Length}",
                        CultureInfo.InvariantCulture
                    )
            );
    }

    private static IEnumerable<ushort> Discriminators(FactoryOrder order)
    {
        var all = Enumerable.Range(0, PairingCode.MaxDiscriminator + 1).Select(value => (ushort)value).ToArray();
        if (order.Discriminator is null)
        {
            RandomNumberGenerator.Shuffle<ushort>(all);
        }

        return Enumerable.Range(order.Discriminator ?? 0, order.Count).Select(index => all[index % all.Length]);
    }

    // In the order of Nordic's script. The user's map must come last, since the device takes it to reach to the end.
    private static FactoryData Partition(FactoryOrder order, FactoryUnit unit, UnitAttestation attestation)
    {
        var telink = order.Format == FactoryFormat.Telink;
        var salt = order.Salt ?? RandomNumberGenerator.GetBytes(32);
        var (certificate, key) = attestation.For(unit.SerialNumber);
        return new FactoryData()
            .Add("version", 1)
            .Add("sn", unit.SerialNumber)
            .Add("vendor_id", order.VendorId)
            .Add("product_id", order.ProductId)
            .Add("vendor_name", order.VendorName)
            .Add("product_name", order.ProductName)
            .Add("product_label", order.ProductLabel)
            .Add("product_url", order.ProductUrl)
            .Add("part_number", order.PartNumber)
            .Add("date", order.Date.ToString("O", CultureInfo.InvariantCulture))
            .Add("hw_ver", order.HardwareVersion)
            .Add("hw_ver_str", order.HardwareVersionText ?? $"{order.HardwareVersion}")
            .Add("dac_cert", certificate.Der)
            .Add("dac_key", key.PrivateKey)
            .Add("pai_cert", attestation.Intermediate.Der)
            .Add("cert_dclrn", telink ? attestation.Declaration : null)
            .Add("passcode", telink || order.IncludePasscode ? unit.Code.Passcode : (ulong?)null)
            .Add("spake2_it", (ulong)order.Iterations)
            .Add("spake2_salt", salt)
            .Add("spake2_verifier", Spake2Plus.ComputeVerifier(unit.Code.Passcode, salt, order.Iterations))
            .Add("discriminator", unit.Code.Discriminator)
            .Add("rd_uid", order.RotatingId ?? RandomNumberGenerator.GetBytes(16))
            .Add("enable_key", order.EnableKey)
            .Add("product_finish", order.Finish)
            .Add("primary_color", order.Color)
            .Add("user", order.User);
    }

    private static void WriteUnit(string folder, FactoryOrder order, FactoryData data)
    {
        var bytes = data.Encode();
        if (
            (
                FactoryDataRules.Problems(data).FirstOrDefault()
                ?? (
                    bytes.Length > order.Size
                        ? $"The factory data is {bytes.Length:N0} bytes, but its partition has {order.Size:N0}. Free {bytes.Length - order.Size:N0} bytes."
                        : null
                )
            ) is
            { } problem
        )
        {
            throw new InputException(problem);
        }

        AtomicFile.Write(Path.Join(folder, "factory_data.bin"), bytes, WriteOptions.Secret);
        AtomicFile.Write(
            Path.Join(folder, "factory_data.hex"),
            IntelHex.Format(MemoryImage.FromBytes(order.Address, bytes)),
            WriteOptions.Secret
        );
    }
}
