using System.Net;
using Kiln.Core;

namespace Kiln.Images;

/// <summary>The pairing codes of a batch, for a production system and for a printer.</summary>
internal static class UnitLabels
{
    public static string Table(IEnumerable<FactoryUnit> units) =>
        string.Concat(
            units
                .Select(unit =>
                    Csv.Line(
                        unit.SerialNumber,
                        $"{unit.Code.Discriminator}",
                        $"{unit.Code.Passcode}",
                        unit.Code.QrCode,
                        Grouped(unit),
                        $"{unit.Folder}/factory_data.hex"
                    )
                )
                .Prepend(Csv.Line("serial_number", "discriminator", "passcode", "qr_code", "manual_code", "file"))
        );

    public static string Sheet(string product, IEnumerable<FactoryUnit> units) =>
        $$"""
            <!doctype html>
            <html lang="en">
            <meta charset="utf-8">
            <title>{{WebUtility.HtmlEncode(product)}} pairing labels</title>
            <style>
              @page { margin: 10mm }
              body { margin: 0; background: #fff; color: #000; font: 7pt sans-serif }
              figure { display: inline-block; box-sizing: border-box; width: 38mm; margin: 0; padding: 1mm 1mm 3mm; vertical-align: top;
                       outline: 0.1mm dashed #aaa; text-align: center; overflow-wrap: anywhere; break-inside: avoid }
              svg { width: 30mm; height: 30mm }
              b { display: block; font: bold 10pt monospace }
            </style>
            {{string.Concat(units.Select(unit => Label(product, unit)))}}
            </html>

            """;

    // Grouped as on a product's label, which also keeps a spreadsheet from dropping a leading zero.
    private static string Grouped(FactoryUnit unit) => unit.Code.ManualCode.Insert(7, "-").Insert(4, "-");

    private static string Label(string product, FactoryUnit unit)
    {
        var modules = QrDrawing.Modules(unit.Code.QrCode);
        var path = string.Concat(
            modules.SelectMany((row, y) => row.Select((dark, x) => dark ? $"M{x} {y}h1v1h-1z" : ""))
        );
        return $"<figure><svg viewBox=\"0 0 {modules.Length} {modules.Length}\" shape-rendering=\"crispEdges\" role=\"img\" aria-label=\"{unit.Code.QrCode}\">"
            + $"<path d=\"{path}\"/></svg><figcaption><b>{Grouped(unit)}</b>{WebUtility.HtmlEncode(product)}<br>"
            + $"{WebUtility.HtmlEncode(unit.SerialNumber)}</figcaption></figure>";
    }
}
