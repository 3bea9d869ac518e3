using Kiln.Boards;
using Kiln.Cli.Shell;
using Kiln.Core;
using Kiln.Images;

namespace Kiln.Cli.Factory;

/// <summary>What a board's profile says of its factory data.</summary>
internal static class BoardFactoryData
{
    public static FactoryFormat FormatOf(BoardProfile board)
    {
        if (board.Traits.FactoryData is not { } format)
        {
            throw new InputException(
                $"Kiln does not know the format of factory data for {board.Name}, whose chip is {board.Chip}. If its "
                    + "firmware reads one of those that Kiln writes, add "
                    + $"{string.Join(" or ", EnumNames.All<FactoryDataFormat>().Select(Line))} to its board.yml."
            );
        }

        var name = EnumNames.Of(format);
        if (board.IsFactoryDataAssumed)
        {
            Terminal.Warn(
                $"Kiln does not know the chip {board.Chip}, and assumes the format of factory data from the platform or "
                    + $"family of {board.Name}. If its firmware reads that one, add {Line(name)} to its board.yml."
            );
        }

        return EnumNames.Parse<FactoryFormat>(name)!.Value;
    }

    /// <summary>A board whose tools take HEX files has the processor's addresses in them, and any other has offsets.</summary>
    public static uint AddressOf(Partition partition, BoardProfile board) =>
        (uint)(
            board.FlashFormat == FlashFormat.Hex && partition.Region == MemoryRegion.InternalFlash
                ? board.Flash.Address + partition.Address
                : partition.Address
        );

    private static string Line(string format) => $"'factory_data: {format}'";
}
