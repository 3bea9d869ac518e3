using Kiln.Core;

namespace Kiln.Images.Tests;

public class MemoryImageTests
{
    [Test]
    public void Merging_joins_neighbours_and_keeps_gaps()
    {
        var merged = MemoryImage.Merge(At(8, 5), At(2, 3), At(0, 1, 2));

        Assert.That(merged.Contents(), Is.EqualTo(["00000000 010203", "00000008 05"]));
        Assert.That(Convert.ToHexString(merged.ToBinary()), Is.EqualTo("010203FFFFFFFFFF05"));
        Assert.That(merged.Slice(2, 8).Contents(), Is.EqualTo(["00000002 03"]));
    }

    [Test]
    public void Merging_refuses_an_overlap_even_of_equal_bytes() =>
        Assert.That(
            () => MemoryImage.Merge(At(0x10, 7, 7, 7, 7), At(0x40, 1), At(0x11, 7, 7)),
            Make.Fails<OverlapException>("10.bin and 11.bin overlap in the 2 bytes from 0x00000011 to 0x00000012")
        );

    [Test]
    public void Data_may_reach_the_top_of_memory_but_not_pass_it()
    {
        Assert.That(At(uint.MaxValue, 1).End, Is.EqualTo(1L << 32));
        Assert.That(() => At(uint.MaxValue, 1, 2), Make.Fails<InputException>("beyond 32 bits"));
    }

    [TestCase("thumbv7em-none-eabi", 40)]
    [TestCase("riscv32-none-elf", 243)]
    [TestCase("aarch64-none-elf", 183)]
    public async Task An_ELF_loads_the_bytes_that_objcopy_writes(string target, int machine)
    {
        using var folder = new TempFolder();
        var elf = ElfImage.Parse(await LinkAsync(folder, target), "a.elf");
        await folder.RunAsync("llvm-objcopy", "-O ihex a.elf a.hex");
        var expected = IntelHex.Load(folder["a.hex"]);

        Assert.That(elf.Memory.Contents(), Is.EqualTo(expected.Contents()));
        Assert.That(
            (elf.Machine, elf.Memory.Start, elf.EntryPoint),
            Is.EqualTo((machine, 0x8200, expected.EntryPoint))
        );
        Assert.That(elf.Memory.End, Is.LessThan(0x9000), "initialised data is stored in flash");
    }

    /// <summary>The first segment also covers the ELF headers, which must not be loaded.</summary>
    internal static async Task<byte[]> LinkAsync(TempFolder folder, string target)
    {
        folder.Write("a.c", "int data = 0x12345678, zero[100]; int start(void) { return data + zero[3]; }");
        folder.Write(
            "a.ld",
            """
            ENTRY(start)
            PHDRS { flash PT_LOAD FILEHDR PHDRS; ram PT_LOAD; }
            SECTIONS {
                .text 0x8200 : { *(.text*) } :flash
                .data 0x20000000 : AT(0x8400) { *(.data* .sdata*) } :ram
                .bss : { *(.bss* .sbss*) } :ram
                /DISCARD/ : { *(.ARM.exidx* .eh_frame*) }
            }
            """
        );
        await folder.RunAsync("clang", $"--target={target} -c a.c");
        await folder.RunAsync("ld.lld", "-z max-page-size=4096 -T a.ld a.o -o a.elf");
        return File.ReadAllBytes(folder["a.elf"]);
    }

    private static MemoryImage At(uint address, params byte[] data) =>
        MemoryImage.FromBytes(address, data, $"{address:X}.bin");
}
