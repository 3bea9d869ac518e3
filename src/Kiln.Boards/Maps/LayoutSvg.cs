using System.Security;
using System.Text;
using Kiln.Core;
using static System.FormattableString;

namespace Kiln.Boards;

internal static class LayoutSvg
{
    private const int Width = 960;
    private const int RowHeight = 22;
    private const int BarStart = 540;
    private const int BarWidth = 400;

    public static string Draw(IReadOnlyList<MapRegion> regions)
    {
        var svg = new StringBuilder();
        var y = 0;
        void Text(int x, string text, string style = "") =>
            svg.Append(
                    Invariant(
                        $"""<text x="{x}" y="{y}"{style}>{SecurityElement.Escape(TerminalText.Escape(text))}</text>"""
                    )
                )
                .Append('\n');
        void Bar(double from, double to, string colour) =>
            svg.Append(
                    Invariant(
                        $"""<rect x="{BarStart + (from * BarWidth):0.#}" y="{y - 13}" width="{Math.Max(1.5, (to - from) * BarWidth):0.#}" height="16" fill="{colour}"/>"""
                    )
                )
                .Append('\n');

        foreach (var region in regions)
        {
            y += RowHeight + 8;
            Text(12, $"{region.Name}, {LayoutMap.SizeText(region.End - region.Start)}", " font-weight=\"bold\"");
            foreach (var (part, depth, isGap) in region.Rows)
            {
                y += RowHeight;
                Text(24, $"0x{part.Address:X8} 0x{part.End:X8}");
                Text(280, LayoutMap.SizeText(part.Size), " text-anchor=\"end\"");
                Text(296 + (12 * depth), part.Name, isGap ? " fill=\"#777\"" : "");
                Bar(0, 1, "#eee");
                if (!isGap)
                {
                    Bar(region.Position(part.Address), region.Position(part.End), Colour(part.Role));
                }
            }
        }

        return Invariant(
            $"""
            <svg xmlns="http://www.w3.org/2000/svg" width="{Width}" height="{y
                + RowHeight}" font-family="monospace" font-size="13">
            <rect width="100%" height="100%" fill="white"/>
            {svg}</svg>

            """
        );
    }

    private static string Colour(PartitionRole role) =>
        role switch
        {
            PartitionRole.Bootloader => "#d55e00",
            PartitionRole.PrimarySlot or PartitionRole.Application or PartitionRole.ImageHeader => "#0072b2",
            PartitionRole.SecondarySlot or PartitionRole.Scratch => "#56b4e9",
            PartitionRole.Settings => "#009e73",
            PartitionRole.FactoryData or PartitionRole.VendorData => "#e69f00",
            _ => "#999",
        };
}
