using System.Data.Common;
using System.Globalization;

namespace Ceteris.Panels;

/// <summary>Rows whose fields are .NET values: from a query, from records or from arrays.</summary>
internal sealed class ObjectRows(IReadOnlyList<string> columns, Func<bool> advance, Func<int, object?> fetch) : RowSource
{
    private readonly object?[] _values = new object?[columns.Count];
    private readonly long[] _fetchedAt = new long[columns.Count];
    private long _line;

    public override IReadOnlyList<string> Columns => columns;

    public override long Line => _line;

    public static ObjectRows Of(DbDataReader reader) =>
        new([.. Enumerable.Range(0, reader.FieldCount).Select(reader.GetName)], reader.Read, reader.GetValue);

    public static ObjectRows Of(IReadOnlyList<string> units, IReadOnlyList<string> periods, double[,] outcomes, bool[,] treated)
    {
        ArgumentNullException.ThrowIfNull(units);
        ArgumentNullException.ThrowIfNull(periods);
        foreach ((string name, Array matrix) in new (string, Array)[] { (nameof(outcomes), outcomes), (nameof(treated), treated) })
        {
            ArgumentNullException.ThrowIfNull(matrix, name);
            if (matrix.GetLength(0) != units.Count || matrix.GetLength(1) != periods.Count)
            {
                throw new PanelDataException(
                    "shape-mismatch",
                    $"'{name}' is {matrix.GetLength(0)} by {matrix.GetLength(1)}, but there are {units.Count} units and " +
                    $"{periods.Count} periods. Give it a row for each unit and a column for each period.");
            }
        }

        int cell = -1, width = periods.Count;
        return new ObjectRows(["unit", "time", "outcome", "treatment"], () => ++cell < outcomes.Length, column => column switch
        {
            0 => units[cell / width],
            1 => periods[cell % width],
            2 => outcomes[cell / width, cell % width],
            _ => treated[cell / width, cell % width],
        });
    }

    public override bool Read()
    {
        _line++;
        return advance();
    }

    public override ReadOnlySpan<char> Text(int column) => (Value(column) switch
    {
        null or DBNull => "",
        DateOnly date => Iso(date.ToDateTime(TimeOnly.MinValue)),
        DateTime moment => Iso(moment),
        DateTimeOffset moment => Iso(moment.UtcDateTime),
        var other => Convert.ToString(other, CultureInfo.InvariantCulture),
    }).AsSpan().Trim();

    public override bool TryNumber(int column, out double value)
    {
        switch (Value(column))
        {
            case double number:
                value = number;
                return !double.IsInfinity(number);
            case bool flag:
                value = flag ? 1 : 0;
                return true;
            default:
                return base.TryNumber(column, out value);
        }
    }

    private static string Iso(DateTime moment) =>
        moment.ToString(moment.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-ddTHH:mm:ss.FFFFFFF", CultureInfo.InvariantCulture);

    private object? Value(int column)
    {
        if (_fetchedAt[column] != _line)
        {
            (_values[column], _fetchedAt[column]) = (fetch(column), _line);
        }

        return _values[column];
    }
}
