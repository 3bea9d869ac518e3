using Kiln.Boards;
using Kiln.Core;
using Kiln.Images;

namespace Kiln.Flashing;

/// <summary>Whether code can start on a board from the address at which it is about to be written.</summary>
internal static class BootChecks
{
    private const McubootFlags NotRunAsStored =
        McubootFlags.PositionIndependent
        | McubootFlags.RamLoad
        | McubootFlags.EncryptedAes128
        | McubootFlags.EncryptedAes256
        | McubootFlags.CompressedLzma1
        | McubootFlags.CompressedLzma2;

    /// <summary>The hash of an encrypted image is that of the plain one, so only the device can check it.</summary>
    public static void CheckIntact(McubootImage image)
    {
        if (!image.IsEncrypted)
        {
            image.Verify();
        }
    }

    public static void CheckSlotImage(McubootImage image, FlashRange slot, BoardProfile board)
    {
        if (image.Bytes.Length > slot.Size)
        {
            throw new FlashRefusedException(
                $"{image.Name} is {image.Bytes.Length:N0} bytes, but {slot} of {board.Name} holds {slot.Size:N0}. "
                    + "Build it for this board."
            );
        }

        if ((image.Header.Flags & NotRunAsStored) == 0)
        {
            var code = new FlashRange(image.Name, slot.Address + image.Header.HeaderSize, image.Body.Length);
            CheckVectors(image.Body.Span, code, board);
        }
    }

    /// <summary>
    /// Judges an Arm vector table. Other processors have nothing at a fixed place that tells the address.
    /// </summary>
    /// <param name="code">Where the table and the code behind it will be.</param>
    public static void CheckVectors(ReadOnlySpan<byte> table, FlashRange code, BoardProfile board)
    {
        if (VectorProblem(table, code, board) is { } problem)
        {
            throw new FlashRefusedException(
                $"{code.Name} cannot start on {board.Name} from 0x{code.Address:X}: {problem}. It was built for another "
                    + "board or address. Build it for this one, or flash its release, which knows its own layout."
            );
        }
    }

    /// <summary>Null if a Cortex-M could start from that table, or the board has none.</summary>
    public static string? VectorProblem(ReadOnlySpan<byte> table, FlashRange code, BoardProfile board)
    {
        var reader = new BufferReader(table);
        var (stack, reset) = (reader.ReadUInt32(), reader.ReadUInt32());
        return board.Cpu.Architecture != "arm" ? null
            : reader.Failed ? "it is too short for a vector table"
            : stack <= board.Ram.Address || stack > board.Ram.End
                ? $"its stack, 0x{stack:X}, is not in the RAM at 0x{board.Ram.Address:X}-0x{board.Ram.End - 1:X}"
            : reset % 2 == 0 || !code.Contains(reset - 1)
                ? $"its reset vector, 0x{reset:X}, does not point to code in 0x{code.Address:X}-0x{code.End - 1:X}"
            : null;
    }
}
