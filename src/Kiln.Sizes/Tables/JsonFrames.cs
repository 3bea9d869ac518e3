using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using Kiln.Core;

namespace Kiln.Sizes;

/// <summary>Tables in the shapes of pandas' to_json, under "frames", as the SDK's scripts write them.</summary>
internal sealed class JsonFrames(Utf8JsonWriter json, SizeTable table)
{
    private IEnumerable<int> Rows => Enumerable.Range(0, table.Rows.Count);

    private IEnumerable<int> Columns => Enumerable.Range(0, table.Columns.Count);

    public static string Write(IReadOnlyList<SizeTable> tables, TableFormat shape)
    {
        using var output = new MemoryStream();
        using (var json = new Utf8JsonWriter(output, new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }))
        {
            json.WriteStartObject();
            json.WriteStartObject("frames");
            foreach (var (index, table) in tables.Index())
            {
                json.WritePropertyName(table.Name ?? $"query{index + 1}");
                new JsonFrames(json, table).Frame(shape)();
            }

            json.WriteEndObject();
            json.WriteEndObject();
        }

        return TerminalText.Escape(Encoding.UTF8.GetString(output.GetBuffer(), 0, (int)output.Length)) + "\n";
    }

    private Action Frame(TableFormat shape) =>
        shape switch
        {
            TableFormat.JsonValues => Values(),
            TableFormat.JsonSplit => Map(
                ("columns", List(table.Columns.Select(Value))),
                ("index", List(Rows.Select(row => Value((long)row)))),
                ("data", Values())
            ),
            TableFormat.JsonIndex => Map(Rows.Select(row => ($"{row}", Map(Record(row))))),
            TableFormat.JsonColumns => Map(
                Columns.Select(column =>
                    (table.Columns[column], Map(Rows.Select(row => ($"{row}", Value(table.Rows[row][column])))))
                )
            ),
            TableFormat.JsonTable => Map(
                ("schema", Schema()),
                ("data", List(Rows.Select(row => Map(Record(row).Prepend(("index", Value((long)row)))))))
            ),
            _ => List(Rows.Select(row => Map(Record(row)))),
        };

    private Action Schema()
    {
        Action Field(string name, string type) => Map(("name", Value(name)), ("type", Value(type)));
        string TypeOf(int column) =>
            table.Rows.Any(row => row[column] is double) ? "number"
            : table.IsNumeric(column) ? "integer"
            : "string";
        return Map(
            (
                "fields",
                List(
                    Columns
                        .Select(column => Field(table.Columns[column], TypeOf(column)))
                        .Prepend(Field("index", "integer"))
                )
            ),
            ("primaryKey", List([Value("index")])),
            ("pandas_version", Value("1.4.0"))
        );
    }

    private IEnumerable<(string, Action)> Record(int row) => table.Columns.Zip(table.Rows[row].Select(Value));

    private Action Values() => List(table.Rows.Select(row => List(row.Select(Value))));

    private Action List(IEnumerable<Action> items) =>
        () =>
        {
            json.WriteStartArray();
            foreach (var write in items)
            {
                write();
            }

            json.WriteEndArray();
        };

    private Action Map(params IEnumerable<(string Key, Action Write)> fields) =>
        () =>
        {
            json.WriteStartObject();
            foreach (var (key, write) in fields)
            {
                json.WritePropertyName(key);
                write();
            }

            json.WriteEndObject();
        };

    private Action Value(object? cell) =>
        cell switch
        {
            long number => () => json.WriteNumberValue(number),
            double number when double.IsFinite(number) => () =>
                json.WriteRawValue(SizeTable.Text(number, SizeTable.FullFraction)),
            null or double => json.WriteNullValue,
            _ => () => json.WriteStringValue(SizeTable.Text(cell)),
        };
}
