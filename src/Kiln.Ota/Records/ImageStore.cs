using Kiln.Core;
using Kiln.Images;

namespace Kiln.Ota;

/// <summary>OTA files under the names of their hashes, so that one can never be mistaken for, or turn into, another.</summary>
internal sealed class ImageStore(StateFolder state)
{
    public string PathOf(string sha256) => Path.Join(state.Path, "catalog", "files", $"{sha256}.ota");

    public void Keep(ServedImage image)
    {
        state.Subfolder("catalog");
        AtomicFile.Write(PathOf(image.Sha256), image.File.Bytes.Span, WriteOptions.Durable);
    }

    public ServedImage Load(string sha256, string? board) =>
        new ServedImage(PathOf(sha256), OtaImage.Load(PathOf(sha256)), board) is var image && image.Sha256 == sha256
            ? image
            : throw new DamagedDataException($"{PathOf(sha256)} has been changed. Add the original again.");

    public ImageFile FileOf(string sha256, string? board) =>
        ImageFile.At(PathOf(sha256), isNamed: false, () => Load(sha256, board));
}
