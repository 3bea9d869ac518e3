using System.Security.Cryptography;
using Kiln.Core;

namespace Kiln.Releases;

internal static class ReleaseFiles
{
    public static string Hash(ReadOnlySpan<byte> content) => Convert.ToHexStringLower(SHA256.HashData(content));

    public static void Verify(ReleaseFile file)
    {
        const string WayOut = "Build the release again, or copy it again from where it was built.";
        if (!File.Exists(file.Path))
        {
            throw new DamagedDataException($"{file.Path} is missing, though {Release.ManifestName} lists it. {WayOut}");
        }

        var content = InputFile.ReadBytes(file.Path);
        if (Hash(content) is var hash && (hash != file.Sha256 || content.Length != file.Size))
        {
            throw new DamagedDataException(
                $"{file.Path} has changed since it was built: it is {content.Length:N0} bytes with SHA-256 {hash}, but "
                    + $"{Release.ManifestName} says {file.Size:N0} bytes with {file.Sha256}. {WayOut}"
            );
        }
    }
}
