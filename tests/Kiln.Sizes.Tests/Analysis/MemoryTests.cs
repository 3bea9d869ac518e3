namespace Kiln.Sizes.Tests;

public class MemoryTests
{
    private const string Program = """
        int data[25] = {1}, bss[50];
        __attribute__((section(".kept"))) int kept[2] = {1};
        int reset(int n) { return data[n] + bss[n]; }
        """;

    [TestCase("/DISCARD/ : { *(.kept) }", 0, 0)]
    [TestCase("/DISCARD/ : { *(.kept) } nvm 0xF0000 (NOLOAD) : AT(0xF0000) { . += 0x8000; }", 0, 0)]
    [TestCase("/DISCARD/ : { *(.kept) } tightly_coupled 0x10000000 (NOLOAD) : AT(0x10000000) { . += 64; }", 0, 64)]
    [TestCase("kept 0x20030000 : AT(0x20030000) { *(.kept) } more (NOLOAD) : { . += 4096; }", 0, 4104)]
    [TestCase("external 0x12000000 : AT(0x12000000) { *(.kept) }", 8, 0)]
    public async Task A_section_counts_in_the_memory_that_it_lies_in(string sections, long flash, long ram)
    {
        using var folder = new TempFolder();
        folder.Write("main.c", Program);
        folder.Write(
            "link.ld",
            $$"""
            SECTIONS {
                text 0x1000 : { *(.text*) . = ALIGN(0x100); }
                data 0x20000000 : AT(0x1100) { *(.data*) }
                bss (NOLOAD) : AT(ADDR(bss)) { *(.bss*) }
                {{sections}}
                /DISCARD/ : { *(.ARM.exidx*) }
            }
            """
        );

        var program = await LinkAsync(folder, "", ["main.c"], "-T", "link.ld");

        Assert.That(program.Total, Is.EqualTo(new Usage(0x100 + 100 + flash, 300 + ram)));
    }

    [Test]
    public async Task A_new_folder_does_not_rename_the_files_of_a_build_made_elsewhere()
    {
        using var folder = new TempFolder();
        folder.Write("old/src/main.c", Program);
        folder.Write("new/src/main.c", Program);
        folder.Write("new/lib/table.c", "const char table[40] = {1};");
        var (before, after) = (
            await LinkAsync(folder, "old", ["src/main.c"]),
            await LinkAsync(folder, "new", ["src/main.c", "lib/table.c"])
        );

        var rows = SizeDiff.Rows(before, after, Grouping.File, top: int.MaxValue);

        Assert.That(rows.Select(row => row.Name).Except([SizeRow.Unnamed]), Is.EqualTo(new[] { "lib/table.c" }));
    }

    private static async Task<SizeAnalysis> LinkAsync(
        TempFolder folder,
        string project,
        string[] sources,
        params string[] flags
    )
    {
        Judge.RequireLinux("the sample is compiled by Clang");
        var home = Path.Join(folder.Path, project);
        await SampleProgram.RunAsync(home, "clang", [$"--target={SampleProgram.Arm}", "-g", "-c", .. sources]);
        var objects = sources.Select(source => Path.GetFileNameWithoutExtension(source) + ".o");
        await SampleProgram.RunAsync(home, "ld.lld", ["-e", "reset", .. flags, .. objects, "-o", "app.elf"]);
        return SizeAnalysis.Load(Path.Join(home, "app.elf"));
    }
}
