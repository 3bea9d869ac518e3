using Kiln.Core;
using Kiln.Images;

namespace Kiln.Releases;

/// <summary>What a bootloader wants of an image beyond its key, header size and version.</summary>
internal sealed record SigningStyle
{
    private const string ExtraArguments = "CONFIG_MCUBOOT_EXTRA_IMGTOOL_ARGS";

    // Each of these changes how an image is signed or where it runs, in a way that Kiln would otherwise drop unnoticed.
    private static readonly string[] Unsupported =
    [
        "CONFIG_SINGLE_APPLICATION_SLOT",
        "CONFIG_BOOT_DIRECT_XIP",
        "CONFIG_BOOT_RAM_LOAD",
        "CONFIG_BOOT_FIRMWARE_LOADER",
        "CONFIG_SINGLE_APPLICATION_SLOT_RAM_LOAD",
        "CONFIG_BOOT_ENCRYPT_IMAGE",
        "CONFIG_MCUBOOT_BOOTLOADER_MODE_SINGLE_APP",
        "CONFIG_MCUBOOT_BOOTLOADER_MODE_SINGLE_APP_RAM_LOAD",
        "CONFIG_MCUBOOT_BOOTLOADER_MODE_DIRECT_XIP",
        "CONFIG_MCUBOOT_BOOTLOADER_MODE_DIRECT_XIP_WITH_REVERT",
        "CONFIG_MCUBOOT_BOOTLOADER_MODE_RAM_LOAD",
        "CONFIG_MCUBOOT_BOOTLOADER_MODE_RAM_LOAD_WITH_REVERT",
        "CONFIG_MCUBOOT_BOOTLOADER_MODE_FIRMWARE_UPDATER",
        "CONFIG_MCUBOOT_ENCRYPTION_KEY_FILE",
        "CONFIG_MCUBOOT_IMGTOOL_UUID_VID",
        "CONFIG_MCUBOOT_IMGTOOL_UUID_CID",
        "CONFIG_BUILD_WITH_TFM",
        "CONFIG_SECURE_BOOT",
    ];

    public ImageHash? Hash { get; init; }

    public bool Pure { get; init; }

    public uint? SecurityCounter { get; init; }

    public uint RomFixedAddress { get; init; }

    /// <summary>For Telink's LZMA update; null for an update that is sent as it is.</summary>
    public int? LzmaDictionarySize { get; init; }

    /// <summary>The bootloader takes its key from the chip's key store, so its binary has none.</summary>
    public bool KeyIsInHardware { get; init; }

    /// <summary>The version for MCUboot's header, where a build made elsewhere has one of its own.</summary>
    public McubootVersion? Version { get; init; }

    public static uint? Counter(string? text, McubootVersion version) =>
        text is null ? null
        : text == "auto" ? version.ToSecurityCounter()
        : Numbers.TryParse(text, out var number) && number <= uint.MaxValue ? (uint)number
        : throw new InputException($"The security counter is '{text}', but must be a number or auto.");

    public static SigningStyle Read(WestOutput output, Recipe recipe, FirmwareVersion version)
    {
        var (application, both) = (
            output.Application,
            new[] { output.Bootloader, output.Application }.OfType<SettingsFile>().ToList()
        );
        foreach (var configuration in both)
        {
            if (Unsupported.FirstOrDefault(name => configuration.Text(name) is not (null or "n")) is { } option)
            {
                throw Refusal(configuration, option);
            }
        }

        bool IsOn(params string[] names) => both.Any(configuration => names.Any(configuration.IsOn));
        var counter = (application.Text(ExtraArguments) ?? "").Split(
            [' ', '='],
            StringSplitOptions.RemoveEmptyEntries
        ) switch
        {
            [] => application.Text("CONFIG_MCUBOOT_HW_DOWNGRADE_PREVENTION_COUNTER_VALUE"),
            ["-s" or "--security-counter", var value] => value,
            _ => throw Refusal(application, ExtraArguments),
        };
        counter = recipe.SecurityCounter ?? counter;
        if (
            counter is null
            && IsOn("CONFIG_MCUBOOT_HW_DOWNGRADE_PREVENTION", "CONFIG_MCUBOOT_DOWNGRADE_PREVENTION_SECURITY_COUNTER")
        )
        {
            throw new KilnException(
                $"The bootloader in {output.Folder} wants a security counter in each image. Add 'security_counter' to {Recipe.FileName}."
            );
        }

        var sdk = output.SignedImagePath is { } path ? McubootImage.Load(path).Header : null;
        var signed = application.Text(CompiledIdentity.SignVersion) is { } text
            ? McubootVersion.Parse(text)
            : version.Mcuboot;
        return new()
        {
            Version = signed,
            Hash = IsOn("CONFIG_BOOT_IMG_HASH_ALG_SHA512", "CONFIG_MCUBOOT_BOOTLOADER_USES_SHA512")
                ? ImageHash.Sha512
                : null,
            Pure = IsOn("CONFIG_BOOT_SIGNATURE_TYPE_PURE", "CONFIG_MCUBOOT_BOOTLOADER_SIGNATURE_TYPE_PURE"),
            SecurityCounter = Counter(counter, signed),
            RomFixedAddress = sdk is not null && sdk.Flags.HasFlag(McubootFlags.RomFixed) ? sdk.LoadAddress : 0,
            KeyIsInHardware = IsOn("CONFIG_BOOT_SIGNATURE_USING_KMU", "CONFIG_BOOT_HW_KEY"),
            LzmaDictionarySize = !application.IsOn("CONFIG_COMPRESS_LZMA")
                ? null
                : (int?)application.Number("CONFIG_COMPRESS_LZMA_DICTIONARY_SIZE", int.MaxValue)
                    ?? throw new KilnException(
                        $"{application.Path} sets CONFIG_COMPRESS_LZMA without its _DICTIONARY_SIZE, so Kiln cannot compress for it."
                    ),
        };
    }

    private static KilnException Refusal(SettingsFile configuration, string option) =>
        new(
            $"{configuration.Path} sets {option}, which Kiln cannot sign for. Turn it off, or sign this build with the SDK."
        );
}
