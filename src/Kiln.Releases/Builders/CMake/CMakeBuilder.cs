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
        var (layout, boot) = ReadLayout(recipe, board);
        var memoryMap = GeneratedSources.MemoryMap(board, layout, boot);
        var compiler = CrossCompiler.Find(board, request.Toolchain, session.Tools);
        var cmake = session.RequireTool("cmake", "Install CMake (on Debian and Ubuntu: sudo apt install cmake).");
        var ninja = session.RequireTool("ninja", "Install Ninja (on Debian and Ubuntu: sudo apt install ninja-build).");
        var tools = await session.VersionsAsync([.. compiler.Programs, ("cmake", cmake), ("ninja", ninja)]);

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
            $"-DCMAKE_BUILD_TYPE={(request.Type == BuildRequest.ReleaseType ? "MinSizeRel" : "Debug")}",
            $"-DKILN_GENERATED_DIR={WorkFolder.ForCMake(generated)}",
            $"-DKILN_BOARD={board.Name}",
            $"-DKILN_CHIP={board.Chip}",
            .. request.UserArguments,
        ];
        work.ClearUnlessBuiltFor([toolchain, recipe.Elf, .. tools.Values, .. arguments]);
        await work.ConfigureOnceAsync(arguments, () =>
            session.RunAsync(new(cmake, arguments) { Environment = WithoutHostFlags }, work)
        );
        await session.RunAsync(new(cmake, ["--build", work.Build]), work);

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
            Type = request.Type,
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

    private static (FlashLayout Layout, BootSettings Boot) ReadLayout(Recipe recipe, BoardProfile board)
    {
        var own = new[] { $"_{board.ZephyrName.Replace('/', '_')}", $"_{board.Name}", "" }
            .Select(suffix => Path.Join(recipe.SourceFolder, $"pm_static{suffix}.yml"))
            .FirstOrDefault(path => recipe.SourceFolder is not null && File.Exists(path));
        var layout = own is null ? board.Layout : FlashLayout.ReadPartitionManager(own);
        var boot = board.Boot?.WithHeaderOf(layout)
            ?? throw new InputException($"{board.Name} has no 'mcuboot' in its board.yml, so Kiln cannot sign for it.");

        // This refuses a layout that lacks a slot before anything is compiled.
        _ = SlotCapacity.Of(layout, boot);
        RequireFreeSlot(layout, board, own ?? board.Name);
        return (layout, boot);
    }

    // No SDK checks a bare-metal application's layout.
    private static void RequireFreeSlot(FlashLayout layout, BoardProfile board, string source)
    {
        var slot = layout.Find(PartitionRole.PrimarySlot)!;
        var described = $"{source}: {slot.Name} (0x{slot.Address:X} to 0x{slot.End:X})";
        if (slot.End > board.Flash.Size)
        {
            throw new InputException($"{described} ends after the flash, which has 0x{board.Flash.Size:X} bytes.");
        }

        // A partition without a known role may be a part of the slot, or a span around it.
        PartitionRole[] mayOverlap =
        [
            PartitionRole.Other,
            PartitionRole.PrimarySlot,
            PartitionRole.Application,
            PartitionRole.ImageHeader,
        ];
        var others = layout.Partitions.Where(other => other.Region == slot.Region && !mayOverlap.Contains(other.Role));
        if (others.FirstOrDefault(other => other.Address < slot.End && slot.Address < other.End) is { } clash)
        {
            throw new InputException($"{described} overlaps {clash.Name} at 0x{clash.Address:X}.");
        }
    }
}
