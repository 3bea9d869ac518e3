using Kiln.Core;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace Kiln.Releases;

/// <summary>From source to a release: compile, sign and package, one by one or all at once.</summary>
/// <param name="logger">Gets a line for each step, warnings, and at the debug level all that the tools print.</param>
public sealed class ReleaseSteps(ILogger? logger = null, ToolRunner? tools = null)
{
    private readonly ILogger _logger = logger ?? NullLogger.Instance;
    private readonly ToolRunner _tools = tools ?? new();

    /// <summary>Where releases go unless another folder is given, relative to the current one.</summary>
    public static string DefaultOutputFolder { get; } = Path.Join("artifacts", "releases");

    /// <summary>All three steps.</summary>
    public async Task<Release> BuildAsync(
        BuildRequest request,
        string? outputFolder = null,
        CancellationToken cancellation = default
    )
    {
        var compiled = await CompileAsync(request, cancellation);
        return Package(await SignAsync(compiled, request.Key, cancellation), outputFolder);
    }

    public Task<CompiledFirmware> CompileAsync(BuildRequest request, CancellationToken cancellation = default)
    {
        if (request.Recipe.SourceFolder is { } source && !File.Exists(Path.Join(source, "CMakeLists.txt")))
        {
            throw new InputException(
                $"{source} has no CMakeLists.txt. Name the application's folder with 'source' in {Recipe.FileName}."
            );
        }

        var session = new BuildSession(request, _tools, _logger, cancellation);
        return request.Recipe.Builder == BuilderKind.West
            ? WestBuilder.BuildAsync(session)
            : CMakeBuilder.BuildAsync(session);
    }

    /// <exception cref="SlotOverflowException">The bootloader's swap mode has no room for the image.</exception>
    public Task<SignedFirmware> SignAsync(
        CompiledFirmware firmware,
        SigningKey key,
        CancellationToken cancellation = default
    )
    {
        _logger.LogDebug("Signing with the {Key} in {Path}", key.PublicKey, key.Path);
        return FirmwareSigner.SignAsync(firmware, key, cancellation);
    }

    /// <summary>Writes <c>app/board/type/version</c> below the output folder, whole or not at all.</summary>
    public Release Package(SignedFirmware firmware, string? outputFolder = null)
    {
        var release = Packager.Write(firmware, outputFolder ?? DefaultOutputFolder);
        if (release.SoftwareVersion == 0)
        {
            _logger.LogWarning(
                "No device takes version {Version} as an update. Pass a higher --version.",
                release.Version
            );
        }

        return release;
    }
}
