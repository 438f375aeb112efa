namespace Ceteris.Results;

/// <summary>A table in a result's details. A value is text, a number, a Boolean or <see langword="null"/>.</summary>
public sealed class ResultTable
{
    internal ResultTable(string[] columns, IEnumerable<object?[]> rows)
    {
        Columns = columns.AsReadOnly();
        Rows = rows.Select(IReadOnlyList<object?> (row) => row.AsReadOnly()).ToList().AsReadOnly();
    }

    /// <summary>The columns' names, spelled as JSON fields are.</summary>
    public IReadOnlyList<string> Columns { get; }

    /// <summary>The rows, each with a value for every column.</summary>
    public IReadOnlyList<IReadOnlyList<object?>> Rows { get; }

    /// <summary>The number of leading columns that a result's summary shows; with none it leaves the table out.</summary>
    internal int SummaryColumns { get; init; }

    /// <summary>The table in aligned columns.</summary>
    public override string ToString() => TextTable.Render(Columns, Rows);
}
