using System.ComponentModel;
using QRCoder;

namespace Kiln.Core;

/// <summary>QR codes for a terminal or a page.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class QrDrawing
{
    /// <summary>The modules of a QR code, row by row and true for dark, with the quiet zone around them.</summary>
    public static bool[][] Modules(string text)
    {
        using var code = QRCodeGenerator.GenerateQrCode(text, QRCodeGenerator.ECCLevel.M);
        return
        [
            .. code.ModuleMatrix.Select(row => Enumerable.Range(0, row.Length).Select(column => row[column]).ToArray()),
        ];
    }

    /// <summary>Two rows to a line of text. The light modules are the ones drawn, as a dark terminal needs.</summary>
    public static IEnumerable<string> Lines(string text) =>
        Modules(text)
            .Chunk(2)
            .Select(rows =>
                string.Concat(
                    rows[0]
                        .Select(
                            (topIsDark, column) =>
                                "█▀▄ "[(topIsDark ? 2 : 0) + (rows.Length == 1 || rows[1][column] ? 1 : 0)]
                        )
                )
            );
}
