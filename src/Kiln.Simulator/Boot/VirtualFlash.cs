using Kiln.Boards;
using Kiln.Core;
using Microsoft.Win32.SafeHandles;

namespace Kiln.Simulator;

/// <summary>Unwinds whatever a board was doing when it lost its power.</summary>
internal sealed class PowerCutException() : Exception("The power was cut.");

/// <summary>A board's flash chips, each a file in which every partition lies at its own address.</summary>
internal sealed class VirtualFlash : IDisposable
{
    private const byte Erased = 0xFF;

    private readonly Dictionary<string, SafeFileHandle> _files = [];

    public VirtualFlash(string folder, IEnumerable<Partition> partitions, long internalSize)
    {
        foreach (var region in partitions.GroupBy(partition => partition.Region))
        {
            // An external chip is kept only as far as it is used.
            var size = Math.Max(
                region.Max(partition => partition.End),
                region.Key == MemoryRegion.InternalFlash ? internalSize : 0
            );
            var path = Path.Join(folder, $"{region.Key}.bin");
            if (!File.Exists(path))
            {
                AtomicFile.Write(path, ErasedBytes(size));
            }

            _files[region.Key] =
                new FileInfo(path).Length == size
                    ? File.OpenHandle(path, FileMode.Open, FileAccess.ReadWrite)
                    : throw new InputException($"{path} was made for another flash layout. Start with --fresh.");
        }
    }

    /// <summary>Is asked before each write and erase. If it says so, half of that one is done and the rest never is.</summary>
    public Func<bool>? LosesPower { get; set; }

    public byte[] Read(Partition partition, long offset, long length)
    {
        var bytes = new byte[length];
        RandomAccess.Read(_files[partition.Region], bytes, At(partition, offset, length));
        return bytes;
    }

    public void Write(Partition partition, long offset, ReadOnlySpan<byte> bytes)
    {
        var torn = LosesPower?.Invoke() ?? false;
        RandomAccess.Write(
            _files[partition.Region],
            torn ? bytes[..(bytes.Length / 2)] : bytes,
            At(partition, offset, bytes.Length)
        );
        if (torn)
        {
            throw new PowerCutException();
        }
    }

    public void Erase(Partition partition, long offset, long length) => Write(partition, offset, ErasedBytes(length));

    public void Dispose() => _files.Values.ToList().ForEach(file => file.Dispose());

    private static byte[] ErasedBytes(long length)
    {
        var bytes = new byte[length];
        Array.Fill(bytes, Erased);
        return bytes;
    }

    private static long At(Partition partition, long offset, long length) =>
        offset >= 0 && offset + length <= partition.Size
            ? partition.Address + offset
            : throw new ArgumentOutOfRangeException(nameof(offset));
}
