using System.Data.Common;
using System.Globalization;

namespace Ceteris.Panels;

/// <summary>Rows whose fields are .NET values: from a query, from records or from arrays.</summary>
internal sealed class ObjectRows(IReadOnlyList<string> columns, Func<bool> advance, Func<int, object?> fetch) : RowSource
{
    private readonly object?[] _values = new object?[columns.Count];
    private readonly long[] _fetchedAt = new long[columns.Count];

    public override IReadOnlyList<string> Columns => columns;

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
                    Codes.ShapeMismatch,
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
        Line++;
        if (!advance())
        {
            return false;
        }

        Account.AddUsed();
        return true;
    }

    public override ReadOnlySpan<char> Text(int column) => Show(Value(column)).AsSpan().Trim();

    public override bool TryNumber(int column, out double value) =>
        IsNumber(Value(column), out value) ? !double.IsInfinity(value) : base.TryNumber(column, out value);

    /// <summary>A value as text, with dates in ISO's spelling.</summary>
    public static string Show(object? value) => value switch
    {
        null or DBNull or double.NaN or float.NaN => "",
        DateOnly date => Iso(date.ToDateTime(TimeOnly.MinValue)),
        DateTime moment => Iso(moment),
        DateTimeOffset { Offset.Ticks: 0 } moment => Iso(moment.DateTime),
        DateTimeOffset moment => moment.ToString("yyyy-MM-ddTHH:mm:ss.FFFFFFFzzz", CultureInfo.InvariantCulture),
        byte[] bytes => Convert.ToHexString(bytes),
        _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
    };

    /// <summary>Whether a value is of a type that needs no parsing to be a number.</summary>
    public static bool IsNumber(object? value, out double number)
    {
        double? typed = value switch { double x => x, float x => x, int x => x, long x => x, bool flag => flag ? 1 : 0, _ => null };
        number = typed ?? double.NaN;
        return typed is not null;
    }

    private static string Iso(DateTime moment) =>
        moment.ToString(moment.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd" : "yyyy-MM-ddTHH:mm:ss.FFFFFFF", CultureInfo.InvariantCulture);

    private object? Value(int column)
    {
        if (_fetchedAt[column] != Line)
        {
            (_values[column], _fetchedAt[column]) = (fetch(column), Line);
        }

        return _values[column];
    }
}
