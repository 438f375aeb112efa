using System.Globalization;
using Ceteris.Messages;

namespace Ceteris.Results;

/// <summary>A table in a result's details. A value is text, a number, a Boolean or <see langword="null"/>.</summary>
public sealed class ResultTable
{
    internal ResultTable(string[] columns, IEnumerable<object?[]> rows)
    {
        Columns = columns.AsReadOnly();
        Rows = rows.Select(IReadOnlyList<object?> (row) => row.AsReadOnly()).ToList().AsReadOnly();
        (Count, Cell) = (Rows.Count, (row, column) => Rows[row][column]);
    }

    /// <summary>A long table, whose values stay where they are unless its <see cref="Rows"/> are asked for.</summary>
    internal ResultTable(string[] columns, int count, Func<int, int, object?> cell) =>
        (Columns, Count, Cell) = (columns.AsReadOnly(), count, cell);

    /// <summary>The columns' names, spelled as JSON fields are.</summary>
    public IReadOnlyList<string> Columns { get; }

    /// <summary>The rows, each with a value for every column.</summary>
    public IReadOnlyList<IReadOnlyList<object?>> Rows
    {
        get => field ??= [.. Enumerable.Range(0, Count).Select(row => Columns.Select((_, k) => Cell(row, k)).ToArray().AsReadOnly())];
    }

    internal int Count { get; }

    /// <summary>The value in a row and a column.</summary>
    internal Func<int, int, object?> Cell { get; }

    internal TableDetail? Declaration { get; init; }

    /// <summary>The table in aligned columns.</summary>
    public override string ToString() => TextTable.Render(Columns, Rows);

    /// <summary>The table with the options that its notes and checks refer to in words.</summary>
    internal ResultTable Spelled(Spelling spelling) => !Rows.Any(row => row.Any(cell => cell is string text && Spelling.Refers(text)))
        ? this
        : new([.. Columns], Rows.Select(row => row.Select(cell => cell is string text ? spelling.Of(text) : cell).ToArray()));

    /// <summary>A column by its name. NaN stands for a missing number, and 1 for true.</summary>
    internal double[] Numbers(string column) =>
        [.. Values(column).Select(value => value is null ? double.NaN : Convert.ToDouble(value, CultureInfo.InvariantCulture))];

    internal string[] Texts(string column) =>
        [.. Values(column).Select(value => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "")];

    private IEnumerable<object?> Values(string column)
    {
        int index = Columns.ToList().IndexOf(column);
        return Rows.Select(row => row[index]);
    }
}
