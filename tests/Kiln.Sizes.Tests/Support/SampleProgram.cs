using System.Collections.Concurrent;
using Kiln.Core;

namespace Kiln.Sizes.Tests;

/// <summary>A small C++ program with a C library, compiled once for each target and set of flags.</summary>
[SetUpFixture]
public class SampleProgram
{
    public const string Arm = "thumbv7em-none-eabi";

    private static readonly ConcurrentDictionary<string, Lazy<Task<string>>> Built = new();
    private static readonly TempFolder Folder = new();

    private static readonly Dictionary<string, string> Sources = new()
    {
        ["app/queue.h"] = """
            template <typename T, int N> struct Queue {
                T items[N];
                int count;
                __attribute__((noinline)) void Push(const T &item) { items[count++ % N] = item; }
            };
            """,
        ["app/main.cpp"] = """
            #include "queue.h"
            extern "C" const char *radio_send(int);
            namespace lamp {
            struct Light { __attribute__((noinline)) int Toggle(bool on); static int level; };
            int Light::level = 7;
            int Light::Toggle(bool on) { return level += on; }
            }
            Queue<long long, 32> events;
            extern const char table[TABLE] = {1};
            int never_called(int n) { return n * n; }
            extern "C" int reset(int n) {
                static volatile int calls;
                calls = calls + 1;
                events.Push(n);
                return lamp::Light().Toggle(n) + table[n] + *radio_send(n);
            }
            """,
        ["vendor/radio/src/radio.c"] = """
            static char channels[200] = {11};
            const char *radio_send(int n) { return channels[n]++ ? "a string that has no symbol" : channels; }
            const char *radio_alias(int) __attribute__((weak, alias("radio_send")));
            """,
        ["link.ld"] = """
            MEMORY { FLASH : ORIGIN = 0x10000200, LENGTH = 1M  RAM : ORIGIN = 0x20000000, LENGTH = 64K }
            ENTRY(reset)
            SECTIONS {
                text : { *(.text .text.*) } > FLASH
                rodata : ALIGN(256) { *(.rodata .rodata.* .srodata.*) } > FLASH
                datas : { *(.data .data.* .sdata .sdata.*) } > RAM AT > FLASH
                bss (NOLOAD) : { *(.bss .bss.* .sbss .sbss.*) } > RAM AT > RAM
                noinit (NOLOAD) : { . += 512; } > RAM AT > RAM
                /DISCARD/ : { *(.ARM.exidx*) *(.eh_frame) *(.note.*) }
            }
            """,
    };

    /// <summary>The path of app.elf, which has its app.map beside it.</summary>
    /// <param name="target">A triple for Clang, or gcc for the host's GCC and GNU ld.</param>
    public static Task<string> BuildAsync(string target = Arm, string flags = "-g", int table = 1000) =>
        Built.GetOrAdd($"{target} {flags} {table}", name => new(() => CompileAsync(name, target, flags, table))).Value;

    public static async Task<SizeAnalysis> LoadAsync(string target = Arm, string flags = "-g", int table = 1000) =>
        SizeAnalysis.Load(await BuildAsync(target, flags, table));

    public static async Task<IReadOnlyList<string>> RunAsync(string folder, string tool, params string[] arguments) =>
        (await new ToolRunner().RunAsync(new(tool, arguments) { WorkingFolder = folder }))
            .EnsureSuccess()
            .StandardOutput;

    [OneTimeTearDown]
    public void Delete() => Folder.Dispose();

    private static async Task<string> CompileAsync(string name, string target, string flags, int table)
    {
        Judge.RequireLinux("the sample is compiled and judged by Clang, GCC and GNU binutils");
        Sources.ToList().ForEach(source => Folder.Write(Path.Join(name, source.Key), source.Value + "\n"));
        var (folder, isGnu) = (Folder[name], target == "gcc");
        string[] compile =
        [
            isGnu ? "-O2" : $"--target={target}",
            .. flags.Split(' '),
            "-c",
            "-fno-pic",
            "-ffunction-sections",
            "-fdata-sections",
            "-fno-exceptions",
            $"-DTABLE={table}",
        ];
        string[] machine = target.StartsWith("riscv") ? ["-mno-relax"] : [];
        await RunAsync(
            folder,
            isGnu ? "gcc" : "clang",
            [.. compile, .. machine, "app/main.cpp", "vendor/radio/src/radio.c"]
        );
        await RunAsync(folder, "ar", "rcs", "libradio.a", "radio.o");
        string[] compress = flags.Contains("-gz") ? ["--compress-debug-sections=zlib"] : [];
        await RunAsync(
            folder,
            isGnu ? "ld" : "ld.lld",
            ["-T", "link.ld", "--gc-sections", "-Map=app.map", .. compress, "main.o", "libradio.a", "-o", "app.elf"]
        );
        return Path.Join(folder, "app.elf");
    }
}
