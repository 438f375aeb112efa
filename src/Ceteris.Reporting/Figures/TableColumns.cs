using System.Globalization;
using Ceteris.Results;

namespace Ceteris.Reporting.Figures;

/// <summary>Reads the columns of a result's table by name.</summary>
internal static class TableColumns
{
    /// <summary>NaN stands for a missing number, and 1 for true.</summary>
    public static double[] Numbers(this ResultTable table, string column) =>
        [.. table.Values(column).Select(value => value is null ? double.NaN : Convert.ToDouble(value, CultureInfo.InvariantCulture))];

    public static string[] Texts(this ResultTable table, string column) =>
        [.. table.Values(column).Select(value => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "")];

    private static IEnumerable<object?> Values(this ResultTable table, string column)
    {
        int index = table.Columns.ToList().IndexOf(column);
        return table.Rows.Select(row => row[index]);
    }
}
