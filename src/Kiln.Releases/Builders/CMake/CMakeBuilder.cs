using Kiln.Boards;
using Kiln.Core;
using Kiln.Images;

namespace Kiln.Releases;

internal static class CMakeBuilder
{
    public static async Task<CompiledFirmware> BuildAsync(BuildSession session)
    {
        var request = session.Request;
        var (recipe, board, version) = (request.Recipe, request.Board, request.RequireVersion());
        var (layout, boot) = ReadLayout(session);
        var memoryMap = GeneratedSources.MemoryMap(board, layout, boot);
        var compiler = CrossCompiler.Find(board, request.Toolchain, session.Tools);
        var cmake = session.RequireTool("cmake", "Install CMake (on Debian and Ubuntu: sudo apt install cmake).");
        var ninja = session.RequireTool("ninja", "Install Ninja (on Debian and Ubuntu: sudo apt install ninja-build).");
        var tools = await session.VersionsAsync([
            .. compiler
                .Programs.Append((Name: "cmake", Program: cmake))
                .Append((Name: "ninja", Program: ninja))
                .Select(tool => (tool.Name, new ToolCommand(tool.Program, ["--version"]))),
        ]);

        using var work = await session.StartAsync(version);
        var toolchain = compiler.ToolchainFile(board.Cpu);
        work.Write("generated/kiln_memory.ld", memoryMap);
        var generated = Path.GetDirectoryName(
            work.Write("generated/kiln_build.h", GeneratedSources.Header(request, version))
        )!;
        string[] arguments =
        [
            "-S",
            recipe.SourceFolder ?? BundledRecipes.Unpack(recipe.Name, work),
            "-B",
            work.Build,
            "-G",
            "Ninja",
            $"-DCMAKE_MAKE_PROGRAM={WorkFolder.ForCMake(ninja)}",
            $"-DCMAKE_TOOLCHAIN_FILE={WorkFolder.ForCMake(work.Write("generated/toolchain.cmake", toolchain))}",
            $"-DCMAKE_BUILD_TYPE={(session.Plan.Type.IsProduction ? "MinSizeRel" : "Debug")}",
            $"-DKILN_GENERATED_DIR={WorkFolder.ForCMake(generated)}",
            $"-DKILN_BOARD={board.Name}",
            $"-DKILN_CHIP={board.Chip}",
            .. board.Folder is { } folder ? [$"-DKILN_BOARD_DIR={WorkFolder.ForCMake(folder)}"] : Array.Empty<string>(),
            .. CompilerCache(session.Tools),
            .. session.UserArguments,
        ];
        work.ClearUnlessBuiltFor([toolchain, memoryMap, recipe.Elf, .. tools.Values, .. arguments]);
        await work.ConfigureOnceAsync(arguments, () =>
            session.RunAsync(new(cmake, arguments) { Environment = WithoutHostFlags }, work)
        );
        await session.RunAsync(new(cmake, ["--build", work.Build]) { Environment = session.ThreadLimit }, work);

        var elfPath = Path.Join(work.Build, recipe.Elf ?? $"{recipe.Name}.elf");
        var elf = File.Exists(elfPath)
            ? InputFile.ReadBytes(elfPath)
            : throw new InputException(
                $"The build did not make {elfPath}. Name the linked program with 'elf' in {Recipe.FileName}."
            );
        return new CompiledFirmware
        {
            App = recipe.Name,
            Board = board,
            Type = session.Plan.Type.Name,
            IsProduction = session.Plan.Type.IsProduction,
            Features = [.. session.Plan.Features.Select(feature => feature.Name)],
            CompiledIn = new(recipe.VendorId, recipe.ProductId, version.SoftwareVersion, version.SoftwareVersionString),
            Style = new() { SecurityCounter = SigningStyle.Counter(recipe.SecurityCounter, version.Mcuboot) },
            WorkFolder = work.Path,
            VendorId = recipe.VendorId ?? throw new InputException($"{recipe.Name} needs a 'vendor_id'."),
            ProductId = recipe.ProductId ?? throw new InputException($"{recipe.Name} needs a 'product_id'."),
            Version = version,
            Layout = layout,
            Boot = boot,
            Application = ElfImage.Parse(elf, elfPath).Memory.ToFlashOffsets(board),
            Elf = elf,
            Tools = tools,
        };
    }

    // CMake would add these, which are meant for programs of the host, to the cross compiler's flags.
    private static Dictionary<string, string?> WithoutHostFlags =>
        new()
        {
            ["CFLAGS"] = null,
            ["CXXFLAGS"] = null,
            ["ASMFLAGS"] = null,
            ["LDFLAGS"] = null,
        };

    private static string[] CompilerCache(ToolRunner tools) =>
        tools.Find("ccache") is { } ccache
            ?
            [
                $"-DCMAKE_C_COMPILER_LAUNCHER={WorkFolder.ForCMake(ccache)}",
                $"-DCMAKE_CXX_COMPILER_LAUNCHER={WorkFolder.ForCMake(ccache)}",
            ]
            : [];

    private static (FlashLayout Layout, BootSettings? Boot) ReadLayout(BuildSession session)
    {
        var (plan, board) = (session.Plan, session.Request.Board);
        var own = plan.NamedLayout
            ?? ApplicationFolder.FindLayout(session.Request.Recipe.SourceFolder, board, plan.Type.Suffix);
        var layout = own is null ? board.Layout : FlashLayout.Read(own);
        var boot = plan.HasDfu ? board.Boot!.WithHeaderOf(layout) : null;
        if (boot is null)
        {
            layout = new([
                .. layout.Partitions.Where(part =>
                    !part.Name.StartsWith("mcuboot", StringComparison.OrdinalIgnoreCase)
                    && part.Role
                        is not (
                            PartitionRole.Application
                            or PartitionRole.Bootloader
                            or PartitionRole.PrimarySlot
                            or PartitionRole.SecondarySlot
                        )
                ),
            ]);
        }
        else
        {
            // This refuses a layout that lacks a slot before anything is compiled.
            _ = SlotCapacity.Of(layout, boot);
        }

        // No SDK checks a bare-metal application's layout.
        return LayoutCheck.Run(layout, board, boot).FirstOrDefault(finding => finding.IsError) is { } fault
            ? throw new InputException($"{own ?? board.Name}: {fault.Message}")
            : (layout, boot);
    }
}
