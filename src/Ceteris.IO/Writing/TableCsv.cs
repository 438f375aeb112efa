using System.Globalization;
using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.IO.Writing;

/// <summary>Writes a table as CSV, with numbers at full precision and an empty field for one that is undefined.</summary>
internal static class TableCsv
{
    public static void Write(ResultTable table, TextWriter writer)
    {
        foreach (IReadOnlyList<object?> row in table.Rows.Prepend(table.Columns))
        {
            writer.Write(string.Join(',', row.Select(Field)));
            writer.Write('\n');
        }
    }

    private static string Field(object? value) => value switch
    {
        null => "",
        double number => double.IsFinite(number) ? Phrase.Exact(number) : "",
        bool flag => flag ? "true" : "false",
        string text => Text(text),
        _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
    };

    /// <summary>A spreadsheet runs a field that starts like a formula, even in quotes, unless an apostrophe comes first.</summary>
    private static string Text(string text)
    {
        text = Phrase.Printable(text);
        bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value);
        if (text.AsSpan().TrimStart() is ['=' or '+' or '-' or '@', ..] && !isNumber)
        {
            text = "'" + text;
        }

        return text.AsSpan().ContainsAny(",\";") ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
    }
}
