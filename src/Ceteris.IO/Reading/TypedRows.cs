using System.Globalization;
using Ceteris.Messages;
using Ceteris.Panels;

namespace Ceteris.IO.Reading;

/// <summary>The rows of a format that stores each value with its type.</summary>
/// <param name="format">The format's name, for a message.</param>
internal abstract class TypedRows(string format) : FileRows
{
    /// <summary>Where a whole number is spelled, since a string for each row's unit and period would take most of the time.</summary>
    private readonly char[] _digits = new char[20];

    public static PanelDataException Unsupported(string column, string format) => new(
        Codes.UnsupportedColumn,
        $"Column {Phrase.Quote(column)} is of a type that {format} has and that is not text, a number or a date. " +
        "Convert it, or name another.")
    { Column = column };

    /// <summary>pandas saves an index without a name under a name of its own.</summary>
    public static string ColumnName(string stored, int column) =>
        stored.Length == 0 || stored.StartsWith("__index_level_", StringComparison.Ordinal) ? Unnamed(column) : stored;

    public override ReadOnlySpan<char> Text(int column)
    {
        object? value = Guarded(column);
        return value is long whole && whole.TryFormat(_digits, out int length, default, CultureInfo.InvariantCulture)
            ? _digits.AsSpan(0, length)
            : ObjectRows.Show(value).AsSpan().Trim();
    }

    public override ReadOnlySpan<char> Shown(int column)
    {
        try
        {
            return Text(column);
        }
        catch (PanelDataException error) when (error.Code == Codes.UnsupportedColumn)
        {
            return "";
        }
    }

    public override bool TryNumber(int column, out double value) =>
        ObjectRows.IsNumber(Guarded(column), out value) ? !double.IsInfinity(value) : base.TryNumber(column, out value);

    /// <summary>A field of the current row, or <see langword="null"/> if it is missing.</summary>
    protected abstract object? Value(int column);

    protected virtual PanelDataException Undecodable(Exception cause) => Undecodable(format, cause);

    private object? Guarded(int column)
    {
        try
        {
            return Value(column);
        }
        catch (Exception error) when (IsFromDecoder(error))
        {
            throw Undecodable(error);
        }
    }
}
