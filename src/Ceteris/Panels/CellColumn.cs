using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>Collects a column that has a value in each row: numbers or, where allowed, categories.</summary>
internal sealed class CellColumn(RowSource rows, int column, bool allowText = false)
{
    private const int MostCategories = 500;

    private readonly ChunkedList<double> _values = new();
    private readonly LabelTable _categories = new();
    private long _firstNumberLine, _firstTextLine;

    public string Name { get; } = rows.Columns[column].Trim();

    /// <summary>Takes the current row's value, and returns it.</summary>
    public double Read()
    {
        if (rows.TryNumber(column, out double value))
        {
            _firstNumberLine = _firstNumberLine == 0 && !double.IsNaN(value) ? rows.Line : _firstNumberLine;
        }
        else
        {
            value = _categories.NumberOf(rows.Text(column));
            _firstTextLine = _firstTextLine == 0 ? rows.Line : _firstTextLine;
        }

        if (_firstTextLine > 0 && (!allowText || _firstNumberLine > 0))
        {
            throw NotANumber();
        }

        if (_categories.Labels.Count > MostCategories)
        {
            throw new PanelDataException(
                "too-many-categories",
                $"Column {Phrase.Quote(Name)} holds more than {MostCategories} different texts, such as " +
                $"{Phrase.Quote(_categories.Labels[0])}, and each would be a covariate. Group them, or leave the column out.")
            { Column = Name, Line = rows.Line };
        }

        _values.Add(value);
        return value;
    }

    public Variable ToVariable(CellMap map) => new(Name, map.Spread(_values, double.NaN));

    /// <summary>The column itself if it holds numbers, or else an indicator for each category but the first.</summary>
    public IEnumerable<Variable> ToRegressors(CellMap map)
    {
        Variable whole = ToVariable(map);
        int[] present = _firstTextLine == 0 ? [] : [.. whole.Values.Where(code => !double.IsNaN(code)).Select(code => (int)code).Distinct()];
        if (present.Length < 2)
        {
            return [whole];
        }

        return present.OrderBy(code => _categories.Labels[code], Names.NaturalOrder).Skip(1).Select(code => new Variable(
            $"{Name}={_categories.Labels[code]}", [.. whole.Values.Select(value => double.IsNaN(value) ? value : value == code ? 1 : 0)]));
    }

    private PanelDataException NotANumber() => new(
        "not-a-number",
        $"Column {Phrase.Quote(Name)} must hold {(allowText ? "only numbers or only text" : "finite numbers")}, but " +
        $"{rows.LineNoun} {_firstTextLine} has {Phrase.Quote(_categories.Labels[0])}" +
        (allowText ? $" and {rows.LineNoun} {_firstNumberLine} a number" : "") + ". Correct it, or leave it empty if it is missing.")
    { Column = Name, Line = _firstTextLine };
}
