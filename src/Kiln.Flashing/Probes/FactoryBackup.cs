using System.Security.Cryptography;
using Kiln.Core;
using Kiln.Images;

namespace Kiln.Flashing;

/// <summary>The copy of a board's factory data that is made before anything can destroy it.</summary>
internal sealed class FactoryBackup(ProbeTool tool)
{
    private const string FolderName = "factory-data";

    private byte[]? _saved;

    private FlashRange Range => tool.Target.Image.FactoryData!;

    private FlashRequest Request => tool.Target.Request;

    /// <summary>Null if the tool cannot read. Any failure but a lock that is about to be lifted stops the run.</summary>
    public ToolCall? Save() =>
        tool.Read(Range, "factory") is { } read
            ? read.Into($"Save {Range} in {Path.Join(Request.State.Path, FolderName)}", Store) with
            {
                Survives = IsLockedAway,
            }
            : null;

    public ToolCall? Compare() =>
        tool.Read(Range, "factory-after")
            ?.Into($"Check that {Range} is unchanged", (found, run) =>
            {
                if (!found.AsSpan().SequenceEqual(_saved))
                {
                    throw new ProbeException(
                        $"The tool erased {Range} unasked, as it does when it finds a core locked. {run.Aftermath}"
                    );
                }
            });

    private bool IsLockedAway(ToolFault fault, FlashRun run)
    {
        var survives = fault == ToolFault.Locked && Request.Recover;
        if (survives)
        {
            run.Warn($"The chip is locked, so {Range} could not be saved.");
        }

        return survives;
    }

    private void Store(byte[] data, FlashRun run)
    {
        _saved = data;
        if (!data.AsSpan().ContainsAnyExcept((byte)0xFF))
        {
            run.Note($"{Range} is empty, so there is nothing to save.");
            return;
        }

        // With the hash in its name, no later copy can take the place of one that has other data.
        var device = string.Concat(Path.GetFileName(tool.Target.Device).Where(char.IsAsciiLetterOrDigit));
        var name =
            $"{tool.Target.Image.Board.Name}-{device}-{Convert.ToHexStringLower(SHA256.HashData(data), 0, 8)}.hex";
        var path = Path.Join(Request.State.Subfolder(FolderName), name);
        AtomicFile.Write(
            path,
            IntelHex.Format(MemoryImage.FromBytes((uint)Range.Address, data)),
            WriteOptions.Secret | WriteOptions.Durable
        );
        run.Backup = path;
        run.Note($"Saved the factory data in {path}.");
    }
}
