using Kiln.Core;
using Kiln.Images;

namespace Kiln.Sizes.Tests;

public class AnalysisTests
{
    private static readonly string[][] Builds =
    [
        [SampleProgram.Arm, "-g"],
        [SampleProgram.Arm, "-gdwarf-2"],
        ["aarch64-none-elf", "-gdwarf-5 -gdwarf64"],
        ["riscv32-unknown-elf", "-gdwarf-4"],
        ["riscv64-unknown-elf", "-gdwarf-5"],
        ["i386-none-elf", "-g -gz"],
        ["x86_64-none-elf", "-gdwarf-3"],
        ["gcc", "-gdwarf-5 -gz"],
        ["gcc", "-gdwarf-4 -fdebug-types-section"],
    ];

    [TestCaseSource(nameof(Builds))]
    public async Task Sections_and_symbols_equal_those_of_readelf_and_nm(string target, string flags) =>
        await Binutils.AssertAgreesAsync(await SampleProgram.LoadAsync(target, flags));

    [TestCaseSource(nameof(Builds))]
    public async Task Each_symbol_has_the_file_that_defines_it(string target, string flags)
    {
        var program = await SampleProgram.LoadAsync(target, flags);

        string FileOf(string name) =>
            program.FileName(
                program.Pieces.FindIndex(piece => piece.Symbol?.Contains(name) == true),
                program.SourceRoot
            );

        Assert.That(
            new[] { "Toggle", "level", "events", "table", "calls", "reset" }.Select(FileOf),
            Is.All.EqualTo("app/main.cpp")
        );
        Assert.That(FileOf("Push"), Is.EqualTo("app/queue.h"));
        Assert.That(new[] { "radio_send", "channels" }.Select(FileOf), Is.All.EqualTo("vendor/radio/src/radio.c"));
    }

    [Test]
    public async Task Blinky_agrees_with_binutils_and_with_its_image_on_each_chip()
    {
        Judge.RequireLinux("GNU binutils judge");
        using var folder = new TempFolder();
        var run = await new KilnProcess(folder).RunAsync("build", "blinky", "--board", "all", "--json");
        Assert.That(run.Json["releases"].AsArray(), Has.Count.EqualTo(3), run.ToString);

        foreach (
            var program in run.Json["releases"]
                .AsArray()
                .Select(release => SizeAnalysis.Load((string)release["folder"]))
        )
        {
            await Binutils.AssertAgreesAsync(program);
            Assert.That(
                program.Total.Flash,
                Is.EqualTo(ElfImage.Load(program.Elf.Name).Memory.Segments.Sum(segment => segment.Data.Length))
            );
        }
    }

    [Test]
    public async Task Real_programs_agree_with_binutils()
    {
        foreach (
            var path in Judge
                .Require("KILN_TEST_ELF", "ELF files such as Zephyr's, separated as in PATH")
                .Split(Path.PathSeparator)
        )
        {
            await Binutils.AssertAgreesAsync(SizeAnalysis.Load(path));
        }
    }

    [Test]
    public async Task Initialised_data_counts_in_both_memories_and_padding_has_a_row()
    {
        var program = await SampleProgram.LoadAsync();

        var rows = program.Rows(Grouping.Section).ToDictionary(row => row.Name, row => row.Usage);

        Assert.That(rows["datas"], Is.EqualTo(new Usage(204, 204)));
        Assert.That(rows["noinit"], Is.EqualTo(new Usage(0, 512)));
        Assert.That(rows["text"].Ram + rows["rodata"].Ram + rows["bss"].Flash, Is.Zero);
        Assert.That(program.Total.Ram, Is.EqualTo(204 + 268 + 512));
        Assert.That(
            program.Rows(Grouping.Symbol)[^1],
            Is.EqualTo(new SizeRow(SizeRow.Unnamed, new(28 + rows[SizeRow.Padding].Flash, 512)))
        );
    }

    [Test]
    public async Task An_alias_takes_no_bytes_of_its_own() =>
        Assert.That(
            (await SampleProgram.LoadAsync()).Rows(Grouping.Symbol).Select(row => row.Name),
            Has.Member("radio_send").And.No.Member("radio_alias")
        );

    [TestCase(SampleProgram.Arm, "-g")]
    [TestCase("gcc", "-gdwarf-5 -gz")]
    public async Task A_link_map_names_the_archives_and_gives_them_their_strings(string target, string flags)
    {
        var program = await SampleProgram.LoadAsync(target, flags);
        var code = program.Rows(Grouping.Symbol).Single(row => row.Name == "radio_send").Usage.Flash;

        var radio = program.Rows(Grouping.Library).Single(row => row.Name == "libradio.a");

        // lld merges the strings of all inputs, and no longer says whose they were.
        Assert.That(radio.Usage, Is.EqualTo(new Usage(code + 200 + (target == "gcc" ? 28 : 0), 200)));
    }

    [Test]
    public async Task The_map_of_another_build_is_not_believed()
    {
        using var folder = new TempFolder();
        var elf = folder.Write("app.elf", File.ReadAllBytes(await SampleProgram.BuildAsync()));
        File.Copy(Path.ChangeExtension(await SampleProgram.BuildAsync(table: 1500), ".map"), folder["app.map"]);
        List<string> log = [];

        var rows = SizeAnalysis.Load(elf, null, Records.Logger(log)).Rows(Grouping.Library);

        Assert.That(rows.Select(row => row.Name), Is.EqualTo(new[] { "app", "vendor/radio", SizeRow.Unnamed }));
        Assert.That(log.Single(), Does.Contain("it lacks rodata"));
        Assert.That(
            () => SizeAnalysis.Load(elf, folder["app.map"]).Rows(Grouping.Library),
            Throws.InstanceOf<InputException>()
        );
    }

    [Test]
    public async Task Without_debug_information_a_local_symbol_still_has_its_file()
    {
        List<string> log = [];

        var rows = SizeAnalysis
            .Load(await SampleProgram.BuildAsync(flags: "-g0"), null, Records.Logger(log))
            .Rows(Grouping.File);

        Assert.That(
            rows.Select(row => row.Name),
            Is.EqualTo(new[] { SizeRow.NoSource, "radio.c", "main.cpp", SizeRow.Unnamed })
        );
        Assert.That(log.Single(), Does.Contain("Compile with -g"));
    }

    [TestCase(Grouping.Section, "rodata")]
    [TestCase(Grouping.Symbol, "table")]
    [TestCase(Grouping.File, "app/main.cpp")]
    [TestCase(Grouping.Library, "[object files]")]
    public async Task A_diff_of_builds_in_two_folders_names_what_grew(Grouping by, string name)
    {
        var (before, after) = (await SampleProgram.LoadAsync(), await SampleProgram.LoadAsync(table: 1500));

        Assert.That(SizeDiff.Rows(before, after, by), Is.EqualTo(new[] { new SizeRow(name, new(500, 0)) }));
        Assert.That(SizeDiff.Rows(after, before, by), Is.EqualTo(new[] { new SizeRow(name, new(-500, 0)) }));
    }

    [Test]
    public async Task An_object_file_is_refused()
    {
        var objectFile = Path.Join(Path.GetDirectoryName(await SampleProgram.BuildAsync()), "main.o");

        Assert.That(
            () => SizeAnalysis.Load(objectFile),
            Throws.InstanceOf<InputException>().With.Message.Contain("not an object file")
        );
    }

    [TestCase(SampleProgram.Arm, "-g")]
    [TestCase("gcc", "-gdwarf-5 -gz")]
    [TestCase("gcc", "-gdwarf-4 -fdebug-types-section")]
    public async Task A_damaged_file_is_refused_or_still_adds_up(string target, string flags)
    {
        var path = await SampleProgram.BuildAsync(target, flags);
        var sample = File.ReadAllBytes(path);
        void Read(byte[] bytes)
        {
            var program = new SizeAnalysis(ElfFile.Parse(bytes, "damaged"));
            var sums = Enum.GetValues<Grouping>()
                .Select(by => Usage.Sum(program.Rows(by).Select(row => row.Usage)))
                .ToList();
            Assert.That(sums, Is.All.EqualTo(program.Total));
        }

        Damage.YieldsOnly<InputException>(sample, Read);

        // Most of those move the section table. These leave it, and so reach the debug information.
        foreach (
            var section in ElfFile.Parse(sample, path).Sections.Where(section => section.Name.StartsWith(".debug"))
        )
        {
            var (start, size) = ((int)section.Offset, (int)section.Size);
            foreach (
                var content in Seeded.Mutations(sample[start..(start + size)]).Where(content => content.Length == size)
            )
            {
                Read([.. sample[..start], .. content, .. sample[(start + size)..]]);
            }
        }
    }

    [TestCase("/w/a", "../b/./c.h", "/w/b/c.h")]
    [TestCase(@"C:\w\a", @"..\c.h", "C:/w/c.h")]
    [TestCase("/w", "D:/c.h", "D:/c.h")]
    [TestCase("", "../c.h", "../c.h")]
    public void Paths_are_resolved_whatever_system_compiled(string folder, string file, string expected) =>
        Assert.That(SourcePaths.Combine(folder, file), Is.EqualTo(expected));

    [TestCase("modules/crypto/mbedtls/library/aes.c", "modules/crypto/mbedtls")]
    [TestCase("matter/third_party/pigweed/repo/pw_rpc/server.cc", "matter/third_party/pigweed")]
    [TestCase("src/transport/raw/UDP.cpp", "src/transport")]
    [TestCase("zephyr/kernel/sched.c", "zephyr/kernel")]
    public void Without_a_map_a_folder_stands_for_the_library(string file, string library) =>
        Assert.That(SourcePaths.Library(file), Is.EqualTo(library));
}
