namespace Kiln.StandIn.West;

/// <summary>CMake's and Kconfig's part. An application with a static layout is built as by the nRF Connect SDK.</summary>
internal static class Configuration
{
    private const string Devicetree = """
        /dts-v1/;
        / {
            chosen { zephyr,flash = &flash0; };
            flash0: flash@0 {
                reg = < 0x0 0x200000 >;
                partitions {
                    compatible = "fixed-partitions";
                    boot_partition: partition@0 { reg = < 0x0 0x10000 >; };
                    slot0_partition: partition@10000 { reg = < 0x10000 0x20000 >; };
                    slot1_partition: partition@30000 { reg = < 0x30000 0x20000 >; };
                };
            };
        };
        """;

    public static Dictionary<string, string> Read(string path) =>
        Parse(File.Exists(path) ? File.ReadAllLines(path) : []);

    public static void Write(string folder, string source, string board, bool sysbuild, string[] definitions)
    {
        // As in CMake's cache, a definition outlives the call that gave it.
        var given = Parse([.. Lines(Read(Path.Join(folder, "cache.txt"))), .. definitions.Select(word => word[2..])]);
        Save(Path.Join(folder, "cache.txt"), given);
        IEnumerable<string> For(string prefix) =>
            Lines(given).Where(line => line.StartsWith($"{prefix}CONFIG_")).Select(line => line[prefix.Length..]);

        var suffixed = given.TryGetValue("FILE_SUFFIX", out var suffix) ? $"prj_{suffix}.conf" : "prj.conf";
        var own = Read(Path.Join(source, given.GetValueOrDefault("CONF_FILE", suffixed)));
        var extra = given.GetValueOrDefault("EXTRA_CONF_FILE", given.GetValueOrDefault("OVERLAY_CONFIG", ""));

        // As a CMakeLists.txt that sets the variable does, forced.yml beats the command line.
        var layout = new[]
        {
            Path.Join(source, "forced.yml"),
            given.GetValueOrDefault("PM_STATIC_YML_FILE"),
        }.FirstOrDefault(File.Exists);
        var partitionManager = layout is not null;
        var hasMcuboot = Lines(given).Any(line => line.EndsWith("CONFIG_BOOTLOADER_MCUBOOT=y"));
        var hasMatterVersion = own.ContainsKey("CONFIG_CHIP") && !File.Exists(Path.Join(source, "VERSION"));
        if (!hasMatterVersion && given.ContainsKey("CONFIG_CHIP_DEVICE_SOFTWARE_VERSION"))
        {
            throw new InvalidOperationException("error: Aborting due to Kconfig warnings");
        }

        string[] common = [$"CONFIG_BOARD=\"{board}\"", "CONFIG_BUILD_OUTPUT_BIN=y"];
        var image = sysbuild ? Path.Join(folder, Path.GetFileName(source)) : folder;
        Save(
            Path.Join(image, "zephyr", ".config"),
            Parse([
                .. common,
                .. hasMatterVersion
                    ?
                    [
                        "CONFIG_CHIP_DEVICE_SOFTWARE_VERSION=0",
                        "CONFIG_CHIP_DEVICE_SOFTWARE_VERSION_STRING=\"prerelease\"",
                    ]
                    : Array.Empty<string>(),
                partitionManager ? "CONFIG_PARTITION_MANAGER_ENABLED=y" : "CONFIG_ROM_START_OFFSET=0x200",
                .. Lines(own),
                .. For("SB_").Where(line => line.StartsWith("CONFIG_BOOTLOADER_MCUBOOT=")),
                .. extra.Split(';').SelectMany(name => Lines(Read(Path.Join(source, name)))),
                .. For(""),
                .. Lines(Read(Path.Join(source, "unmet.conf"))),
            ])
        );
        File.WriteAllText(Path.Join(image, "zephyr", "zephyr.dts"), Devicetree);
        if (partitionManager)
        {
            File.Copy(layout, Path.Join(folder, "partitions.yml"), overwrite: true);
        }

        if (sysbuild)
        {
            File.WriteAllText(
                Path.Join(folder, "domains.yaml"),
                $"default: {Path.GetFileName(source)}\nbuild_dir: /elsewhere\n"
            );
        }

        if (hasMcuboot && (sysbuild || partitionManager))
        {
            Save(
                Path.Join(folder, "mcuboot", "zephyr", ".config"),
                Parse([
                    .. common,
                    "CONFIG_MCUBOOT=y",
                    sysbuild ? "CONFIG_BOOT_SWAP_USING_OFFSET=y" : "CONFIG_BOOT_SWAP_USING_MOVE=y",
                    .. For(sysbuild ? "SB_" : "mcuboot_"),
                    .. Lines(Read(Path.Join(source, "mcuboot.conf"))),
                ])
            );
        }
    }

    /// <summary>What other parts of an SDK would make comes from the application's folder sdk-output.</summary>
    public static void CopyOtherOutput(string folder, string source)
    {
        var from = Path.Join(source, "sdk-output");
        foreach (var file in Directory.Exists(from) ? Directory.GetFiles(from, "*", SearchOption.AllDirectories) : [])
        {
            var to = Path.Join(folder, Path.GetRelativePath(from, file));
            Directory.CreateDirectory(Path.GetDirectoryName(to));
            File.Copy(file, to, overwrite: true);
        }
    }

    private static Dictionary<string, string> Parse(string[] lines) =>
        lines
            .Select(line => line.Split('=', 2))
            .Where(pair => pair.Length == 2)
            .GroupBy(pair => pair[0])
            .ToDictionary(same => same.Key, same => same.Last()[1]);

    private static IEnumerable<string> Lines(Dictionary<string, string> settings) =>
        settings.Select(pair => $"{pair.Key}={pair.Value}");

    private static void Save(string path, Dictionary<string, string> settings)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path));
        File.WriteAllLines(path, Lines(settings));
    }
}
