using System.Text;
using Kiln.Core;

namespace Kiln.Images;

/// <summary>
/// Has an outside program sign, such as the client of an HSM or a key service, and verifies what it returns.
/// </summary>
/// <param name="command">
/// In its arguments <c>{digest}</c> and <c>{payload}</c> become files that hold those bytes, <c>{digest-hex}</c> and
/// <c>{digest-base64}</c> the digest itself, and <c>{hash}</c> a name such as <c>sha256</c>. It writes the signature to
/// the file <c>{signature}</c>, or without that prints it as Base64 or hexadecimal. It has five minutes by default.
/// </param>
public sealed class CommandSigner(PublicImageKey publicKey, ToolCommand command, ToolRunner? runner = null)
    : IImageSigner
{
    public PublicImageKey PublicKey => publicKey;

    public async Task<byte[]> SignAsync(SigningRequest request, CancellationToken cancellation = default)
    {
        bool Uses(string start) =>
            command.Arguments.Any(argument => argument.Contains(start, StringComparison.Ordinal));
        if (!Uses("{payload}") && (request.Pure || !Uses("{digest")))
        {
            throw new InputException(
                $"The signer command '{command}' is not told what to sign. Put "
                    + $"{(request.Pure ? "{payload}" : "{digest} or {payload}")} among its arguments."
            );
        }

        var folder = Directory.CreateTempSubdirectory("kiln-signer-");
        try
        {
            var output = Path.Join(folder.FullName, "signature.bin");
            var result = await (runner ?? new ToolRunner()).RunAsync(
                Fill(request, folder.FullName, output),
                null,
                cancellation
            );
            result.EnsureSuccess();
            var answer =
                !Uses("{signature}") ? Encoding.UTF8.GetBytes(string.Concat(result.StandardOutput))
                : File.Exists(output) ? InputFile.ReadBytes(output, SignatureForms.SizeLimit)
                : [];
            return answer.Length > 0
                ? SignatureForms.Valid(answer, request, publicKey, command.Program)
                : throw new SignatureException(
                    $"{command.Program} gave no signature. It must write the file {{signature}}, or print Base64."
                );
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private ToolCommand Fill(SigningRequest request, string folder, string output)
    {
        string Written(string name, ReadOnlyMemory<byte> content)
        {
            File.WriteAllBytes(Path.Join(folder, name), content.Span);
            return Path.Join(folder, name);
        }

        (string Name, string Value)[] values =
        [
            ("{digest}", Written("digest.bin", request.Digest)),
            ("{payload}", Written("payload.bin", request.Payload)),
            ("{digest-hex}", Convert.ToHexStringLower(request.Digest.Span)),
            ("{digest-base64}", Convert.ToBase64String(request.Digest.Span)),
            ("{hash}", $"sha{(int)request.Hash}"),
            ("{signature}", output),
        ];
        return command with
        {
            Arguments =
            [
                .. command.Arguments.Select(word => values.Aggregate(word, (text, v) => text.Replace(v.Name, v.Value))),
            ],
            Timeout = command.Timeout ?? TimeSpan.FromMinutes(5),
        };
    }
}
