using Kiln.Boards;
using Kiln.Core;

namespace Kiln.Releases;

/// <param name="Linker">lld for clang; null for GCC, which brings its own.</param>
internal sealed record CrossCompiler(string Compiler, string? Linker)
{
    public (string Name, string Program)[] Programs =>
        Linker is null
            ? [(Path.GetFileNameWithoutExtension(Compiler), Compiler)]
            : [("clang", Compiler), ("lld", Linker)];

    public static CrossCompiler Find(BoardProfile board, Toolchain wanted, ToolRunner tools)
    {
        var (clang, lld) = (tools.Find("clang"), tools.Find("ld.lld"));
        if (wanted != Toolchain.Gnu && clang is not null && lld is not null)
        {
            return new(clang, lld);
        }

        var gnuNames = board.Cpu.GnuPrefixes.Select(prefix => $"{prefix}-gcc").ToList();
        if (
            wanted != Toolchain.Clang
            && gnuNames.Select(tools.Find).FirstOrDefault(path => path is not null) is { } gcc
        )
        {
            return new(gcc, null);
        }

        const string Llvm = "clang and lld (on Debian and Ubuntu: sudo apt install clang lld)";
        var gnu = $"one of {string.Join(", ", gnuNames)}";
        throw new ToolNotFoundException(
            wanted == Toolchain.Gnu ? gnuNames.FirstOrDefault("A GNU cross compiler")
                : clang is null ? "clang"
                : "ld.lld",
            $"To compile for {board.Name}, install "
                + wanted switch
                {
                    Toolchain.Gnu => $"{gnu}.",
                    Toolchain.Auto when gnuNames.Count > 0 => $"{Llvm}, or {gnu}.",
                    _ => $"{Llvm}.",
                }
        );
    }

    public string ToolchainFile(CpuProfile cpu)
    {
        // clang++ is beside clang, and g++ beside gcc.
        var name = Path.GetFileName(Compiler);
        var cxxName = Linker is null ? name.Replace("-gcc", "-g++") : name.Replace("clang", "clang++");
        var cxx = Path.Join(Path.GetDirectoryName(Compiler), cxxName);
        List<(string Name, string Value)> settings =
        [
            ("SYSTEM_NAME", "Generic"),
            ("SYSTEM_PROCESSOR", cpu.Architecture),
            // A test program could not be linked without the application's start-up code.
            ("TRY_COMPILE_TARGET_TYPE", "STATIC_LIBRARY"),
            ("EXE_LINKER_FLAGS_INIT", Linker is null ? "" : "-fuse-ld=lld"),
        ];
        foreach (var language in (string[])["C", "CXX", "ASM"])
        {
            settings.Add(($"{language}_COMPILER", WorkFolder.ForCMake(language == "CXX" ? cxx : Compiler)));
            settings.Add(($"{language}_FLAGS_INIT", string.Join(' ', cpu.Flags)));
            settings.AddRange(Linker is null ? [] : [($"{language}_COMPILER_TARGET", cpu.ClangTarget)]);
        }

        return string.Concat(settings.Select(setting => $"set(CMAKE_{setting.Name} [==[{setting.Value}]==])\n"));
    }
}
