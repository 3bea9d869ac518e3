using System.Diagnostics;
using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;

namespace Kiln.StandIn.West;

/// <summary>
/// The compiler's part. An application's image is its configuration as text, so tests see what was compiled in.
/// </summary>
internal static class Images
{
    public static void Link(string folder)
    {
        foreach (var path in Directory.GetFiles(folder, ".config", SearchOption.AllDirectories))
        {
            var settings = Configuration.Read(path);
            var flash = settings["CONFIG_BOARD"].Contains("tlsr") ? 0x20000000 : 0;
            var output = Path.GetDirectoryName(path);
            if (settings.ContainsKey("CONFIG_MCUBOOT"))
            {
                using var key = ECDsa.Create();
                key.ImportFromPem(File.ReadAllText(settings["CONFIG_BOOT_SIGNATURE_KEY_FILE"].Trim('"')));
                Write(output, flash, [.. "bootloader"u8, .. key.ExportSubjectPublicKeyInfo()]);
                continue;
            }

            // Partition Manager links after the header. Zephyr links at the slot, and leaves zeros for the header.
            var padding = new string('x', int.Parse(settings.GetValueOrDefault("CONFIG_STAND_IN_PADDING", "0")));
            var text = Encoding.UTF8.GetBytes(File.ReadAllText(path) + padding);
            var partitionManager = settings.ContainsKey("CONFIG_PARTITION_MANAGER_ENABLED");
            var layout = partitionManager ? File.ReadAllText(Path.Join(folder, "partitions.yml")) : "";
            var pad = Regex.Match(layout, @"mcuboot_pad:[\s{]+address: 0x(\w+)");
            Write(
                output,
                flash + (pad.Success ? Convert.ToInt32(pad.Groups[1].Value, 16) + 0x200 : 0x10000),
                [.. new byte[partitionManager ? 0 : 0x200], .. text]
            );
        }
    }

    private static void Write(string folder, int address, byte[] content)
    {
        File.WriteAllBytes(Path.Join(folder, "zephyr.bin"), content);
        File.WriteAllText(Path.Join(folder, "zephyr.s"), ".incbin \"zephyr.bin\"\n");
        string[] arguments =
        [
            "--target=thumbv7em-none-eabi",
            "-nostdlib",
            "-fuse-ld=lld",
            $"-Wl,-N,-e0,-Ttext=0x{address:x}",
            "zephyr.s",
            "-o",
            "zephyr.elf",
        ];
        using var clang = Process.Start(new ProcessStartInfo("clang", arguments) { WorkingDirectory = folder });
        clang.WaitForExit();
        if (clang.ExitCode != 0)
        {
            throw new InvalidOperationException("error: the stand-in could not link.");
        }
    }
}
