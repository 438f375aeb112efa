using System.Text;

namespace Ceteris.Tests.Files;

/// <summary>A Stata variable. Its type is that of its values: sbyte, short, int, float, double or string.</summary>
internal sealed record DtaColumn(
    string Name, Array Values, string Format = "%9.0g", Dictionary<int, string> Labels = null, bool IsLong = false);

/// <summary>Writes .dta files, apart from the product's reader.</summary>
internal sealed class DtaWriter(int release, bool bigEndian = false)
{
    private const int TextSize = 24;

    private readonly List<byte> _bytes = [];

    private bool Tagged => release >= 117;

    private int NameSize => release >= 118 ? 129 : 33;

    public byte[] Write(IReadOnlyList<Row> rows) => Write(
        new("unit", rows.Select(row => row.Unit).ToArray(), IsLong: Tagged),
        new("time", rows.Select(row => (short)(160 + row.T)).ToArray(), "%tq"),
        new("outcome", rows.Select(row => double.IsNaN(row.Outcome) ? Math.ScaleB(1.0, 1023) : row.Outcome).ToArray()),
        new("treated", rows.Select(row => (sbyte)(row.Treated ? 1 : 0)).ToArray(), Labels: new() { [0] = "Control", [1] = "Treated" }));

    public byte[] Write(params DtaColumn[] columns)
    {
        int rows = columns[0].Values.Length;
        Header(columns.Length, rows);
        Each("variable_types", columns, column => Whole(TypeOf(column), Tagged ? 2 : 1));
        Each("varnames", columns, column => Text(column.Name, NameSize));
        Each("sortlist", [.. columns, null], _ => Whole(0, release == 119 ? 4 : 2));
        Each("formats", columns, column => Text(column.Format, release >= 118 ? 57 : 49));
        Each("value_label_names", columns, column => Text(column.Labels is null ? "" : column.Name, NameSize));
        Each("variable_labels", columns, _ => Text("", release >= 118 ? 321 : 81));
        Tag("<characteristics><ch>");
        Whole(1, Tagged ? 0 : 1);
        Whole(70, 4);
        Text("_dta", 70 + (Tagged ? 0 : 5));
        Tag("</ch></characteristics>");
        (int V, int O)[] cells = [.. Enumerable.Range(1, rows).SelectMany(o => Enumerable.Range(1, columns.Length).Select(v => (v, o)))];
        Each("data", cells, cell => Value(columns[cell.V - 1], cell.V, cell.O));
        Each("strls", cells.Where(cell => columns[cell.V - 1].IsLong), cell =>
            LongText((string)columns[cell.V - 1].Values.GetValue(cell.O - 1), cell));
        Each("value_labels", columns.Where(column => column.Labels is not null), LabelSet);
        Tag("</stata_dta>");
        return [.. _bytes];
    }

    private void Header(int variables, int rows)
    {
        _bytes.AddRange(Tagged ? [] : [(byte)release, (byte)(bigEndian ? 1 : 2), 1, 0]);
        Tag($"<stata_dta><header><release>{release}</release><byteorder>{(bigEndian ? "MSF" : "LSF")}</byteorder><K>");
        Whole(variables, release == 119 ? 4 : 2);
        Tag("</K><N>");
        Whole(rows, release >= 118 ? 8 : 4);
        Tag("</N><label>");
        Text("", release switch { < 117 => 81, 117 => 1, _ => 2 });
        Tag("</label><timestamp>");
        Text("", Tagged ? 1 : 18);
        Tag("</timestamp></header><map>");
        Text("", Tagged ? 112 : 0);
        Tag("</map>");
    }

    private int TypeOf(DtaColumn column) => Array.IndexOf(
        [typeof(sbyte[]), typeof(short[]), typeof(int[]), typeof(float[]), typeof(double[])], column.Values.GetType()) switch
    {
        < 0 => column.IsLong ? 32768 : TextSize,
        var k => Tagged ? 65530 - k : 251 + k,
    };

    private void Value(DtaColumn column, int v, int o)
    {
        object value = column.Values.GetValue(o - 1);
        if (column.IsLong)
        {
            int split = release switch { 117 => 4, 118 => 2, _ => 3 };
            Whole(v, split);
            Whole(o, 8 - split);
        }
        else if (value is string text)
        {
            Text(text, TextSize);
        }
        else
        {
            (long bits, int size) = value switch
            {
                sbyte x => (x, 1),
                short x => (x, 2),
                int x => (x, 4),
                float x => (BitConverter.SingleToInt32Bits(x), 4),
                _ => (BitConverter.DoubleToInt64Bits((double)value), 8),
            };
            Whole(bits, size);
        }
    }

    private void LongText(string text, (int V, int O) cell)
    {
        Tag("GSO");
        Whole(cell.V, 4);
        Whole(cell.O, release == 117 ? 4 : 8);
        Whole(130, 1);
        Whole(Encode(text).Length + 1, 4);
        Text(text, Encode(text).Length + 1);
    }

    private void LabelSet(DtaColumn column)
    {
        int count = column.Labels.Count;
        Tag("<lbl>");
        Whole(8 + (count * (8 + TextSize)), 4);
        Text(column.Name, NameSize + 3);
        int[] table = [count, count * TextSize, .. Enumerable.Range(0, count).Select(k => k * TextSize), .. column.Labels.Keys];
        Array.ForEach(table, number => Whole(number, 4));
        column.Labels.Values.ToList().ForEach(label => Text(label, TextSize));
        Tag("</lbl>");
    }

    private void Each<T>(string tag, IEnumerable<T> items, Action<T> write)
    {
        Tag($"<{tag}>");
        items.ToList().ForEach(write);
        Tag($"</{tag}>");
    }

    private byte[] Encode(string text) => (release >= 118 ? Encoding.UTF8 : Encoding.Latin1).GetBytes(text);

    private void Tag(string tag) => _bytes.AddRange(Tagged ? Encode(tag) : []);

    private void Text(string text, int size) => _bytes.AddRange(Encode(text).Concat(new byte[size]).Take(size));

    private void Whole(long value, int size) =>
        _bytes.AddRange(Enumerable.Range(0, size).Select(k => (byte)(value >> (8 * (bigEndian ? size - 1 - k : k)))));
}
