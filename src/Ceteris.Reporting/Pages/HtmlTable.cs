using Ceteris.Messages;
using Ceteris.Reporting.Drawing;
using Ceteris.Results;

namespace Ceteris.Reporting.Pages;

/// <summary>A result's table in HTML. It scrolls by itself where the page is too narrow.</summary>
internal static class HtmlTable
{
    public const int MostRows = 400;

    private const int LongestUnwrapped = 24;

    public static Markup Of(string caption, ResultTable table, int mostRows)
    {
        IReadOnlyList<object?>[] rows = [.. table.Rows.Take(mostRows)];
        int[] columns = [.. Enumerable.Range(0, table.Columns.Count).Where(k => rows.Any(row => row[k] is not (null or double.NaN)))];
        double[] largest = [.. table.Columns.Select((_, k) => Largest(rows.Select(row => row[k])))];
        Markup[] align = [.. table.Columns.Select((_, k) => Alignment(rows.Select(row => row[k])))];
        Markup html = new Markup().Add($"<div class=\"table\" tabindex=\"0\" role=\"region\" aria-label=\"{caption}\"><table><thead><tr>");
        Array.ForEach(columns, k => html.Add($"<th scope=\"col\"{align[k]}>{Phrase.Heading(table.Columns[k])}</th>"));
        html.Add($"</tr></thead><tbody>\n");
        foreach (IReadOnlyList<object?> row in rows)
        {
            html.Add($"<tr>");
            Array.ForEach(columns, k => html.Add($"<td{align[k]}>{Cell(table.Columns[k], row[k], largest[k])}</td>"));
            html.Add($"</tr>\n");
        }

        html.Add($"</tbody></table></div>\n");
        return rows.Length == table.Rows.Count ? html
            : html.Add(
                $"<p class=\"small\">These are the first {Phrase.Whole(rows.Length)} of {Phrase.Whole(table.Rows.Count)} rows.</p>\n");
    }

    /// <summary>Numbers go to the right and words to the left, where long ones may wrap.</summary>
    private static Markup Alignment(IEnumerable<object?> column) => column.OfType<string>().Max(text => (int?)text.Length) switch
    {
        null => new Markup(),
        var longest => new Markup().Add($" class=\"{(longest > LongestUnwrapped ? "prose" : "text")}\""),
    };

    private static double Largest(IEnumerable<object?> column) => column.OfType<double>().Where(double.IsFinite).Append(0).Max(Math.Abs);

    private static string Cell(string column, object? value, double largest) => value switch
    {
        double p when column == "pValue" => EstimateText.ShowProbability(p),
        double number when double.IsFinite(number) => Phrase.Number(number, largest),
        _ => TextTable.Show(value),
    };
}
