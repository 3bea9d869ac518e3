using Kiln.Core;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace Kiln.Releases;

/// <summary>From source to a release: compile, sign and package, one by one or all at once.</summary>
/// <param name="logger">Gets a line for each step, warnings, and at the debug level all that the tools print.</param>
public sealed class ReleaseSteps(
    ILogger? logger = null,
    ToolRunner? tools = null,
    IProgress<BuildProgress>? progress = null
)
{
    private readonly ILogger _logger = logger ?? NullLogger.Instance;
    private readonly ToolRunner _tools = tools ?? new();

    /// <summary>Where releases go unless another folder is given, relative to the current one.</summary>
    internal static string DefaultOutputFolder { get; } = Path.Join("artifacts", "releases");

    /// <summary>All three steps.</summary>
    public async Task<Release> BuildAsync(
        BuildRequest request,
        string? outputFolder = null,
        CancellationToken cancellation = default
    )
    {
        var outcome = "failed";
        try
        {
            var compiled = await CompileAsync(request, cancellation);
            progress?.Report(new(request, "signing"));
            var release = Package(await SignAsync(compiled, request.Key, cancellation), outputFolder);
            outcome = "done";
            return release;
        }
        finally
        {
            progress?.Report(new(request, outcome));
        }
    }

    /// <summary>Runs the recipe's builder, and checks that it built what was asked for.</summary>
    public Task<CompiledFirmware> CompileAsync(BuildRequest request, CancellationToken cancellation = default)
    {
        if (request.Recipe.SourceFolder is { } source && !File.Exists(Path.Join(source, "CMakeLists.txt")))
        {
            throw new InputException(
                $"{source} has no CMakeLists.txt. Name the application's folder with 'source' in {Recipe.FileName}."
            );
        }

        if (request is { Container: not null, Recipe.Builder: BuilderKind.Cmake })
        {
            throw new InputException(
                $"--container is for the west builder, and {request.Recipe.Name} uses cmake. Leave it out."
            );
        }

        var session = new BuildSession(request, _tools, _logger, progress, cancellation);
        return request.Recipe.Builder == BuilderKind.West
            ? WestBuilder.BuildAsync(session)
            : CMakeBuilder.BuildAsync(session);
    }

    /// <summary>Configures a build, gives the terminal to Kconfig's menu, and returns the lines that changed there.</summary>
    public Task<IReadOnlyList<string>> MenuconfigAsync(
        BuildRequest request,
        CancellationToken cancellation = default
    ) =>
        request.Recipe.Builder == BuilderKind.West
            ? WestBuilder.MenuconfigAsync(new(request, _tools, _logger, progress, cancellation))
            : throw new InputException($"{request.Recipe.Name} is not a Zephyr application, so it has no menuconfig.");

    /// <summary>Makes a release from a west build that was made elsewhere.</summary>
    /// <param name="key">Null keeps the signatures that the SDK made.</param>
    /// <param name="state">Where the development key is, so that a build which has it is labelled.</param>
    public async Task<Release> PackageAsync(
        WestBuild build,
        SigningKey? key,
        StateFolder state,
        string? outputFolder = null,
        CancellationToken cancellation = default
    )
    {
        var firmware = build.ReadFirmware(_logger);
        return Package(
            key is null
                ? SdkSignature.Adopt(firmware, build.Output, state)
                : await SignAsync(firmware, key, cancellation),
            outputFolder
        );
    }

    /// <summary>Signs the application and its companions. Without MCUboot, it only checks that they fit.</summary>
    /// <exception cref="SlotOverflowException">The bootloader's swap mode has no room for the image.</exception>
    public Task<SignedFirmware> SignAsync(
        CompiledFirmware firmware,
        SigningKey key,
        CancellationToken cancellation = default
    )
    {
        return FirmwareSigner.SignAsync(firmware, key, _logger, cancellation);
    }

    /// <summary>Writes <c>app/board/type/version</c> below the output folder, whole or not at all.</summary>
    public Release Package(SignedFirmware firmware, string? outputFolder = null)
    {
        var release = Packager.Write(firmware, outputFolder ?? DefaultOutputFolder);
        if (release is { SoftwareVersion: 0, Ota: not null })
        {
            _logger.LogWarning(
                "No device takes version {Version} as an update. Build it with a higher one.",
                release.Version
            );
        }

        return release;
    }
}
