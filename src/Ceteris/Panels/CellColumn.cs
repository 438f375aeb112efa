using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>Collects a column that has a value in each row: numbers or, where allowed, categories.</summary>
/// <param name="rows">The source.</param>
/// <param name="column">The column's index.</param>
/// <param name="keys">The rows' keys.</param>
/// <param name="collapse">How the rows of a cell are folded, where they are.</param>
/// <param name="allowText">Whether it may hold categories.</param>
internal sealed class CellColumn(RowSource rows, int column, RowKeys keys, Collapse collapse = Collapse.Mean, bool allowText = false)
{
    private readonly ChunkedList<double> _values = new();
    private readonly CellSums? _sums = keys.Folds ? new CellSums() : null;
    private readonly LabelTable _categories = new();
    private long _firstNumberLine, _firstTextLine;

    public string Name { get; } = rows.Columns[column].Trim();

    public int Index => column;

    /// <summary>Whether true and false, or yes and no, count as 1 and 0.</summary>
    public bool AllowsFlags { get; init; }

    /// <summary>The most regressors that it can become.</summary>
    public int Width => Math.Max(1, _categories.Labels.Count - 1);

    /// <summary>The current row's value: a number, the number of a category, or NaN.</summary>
    public double Read()
    {
        if (rows.TryNumber(column, out double value))
        {
            _firstNumberLine = _firstNumberLine == 0 && !double.IsNaN(value) ? rows.Line : _firstNumberLine;
        }
        else if (AllowsFlags && rows.TryStatus(column, out Status flag))
        {
            value = flag == Status.On ? 1 : 0;
        }
        else
        {
            value = _categories.NumberOf(Names.Clean(rows.Text(column)));
            _firstTextLine = _firstTextLine == 0 ? rows.Line : _firstTextLine;
        }

        if (_firstTextLine > 0)
        {
            CheckText();
        }

        return value;
    }

    /// <summary>Keeps a value in a new row, or folds it into the row that <see cref="RowKeys.Read"/> gave.</summary>
    public void Keep(double value, int row, double weight)
    {
        if (_sums is null || (allowText && row == _values.Count))
        {
            _values.Add(value);
        }
        else if (_firstTextLine > 0 && !double.IsNaN(value))
        {
            _values[row] = double.IsNaN(_values[row]) || _values[row] == value ? value : throw keys.VariesWithinCell(column, row);
        }

        _sums?.Add(row, value, weight);
    }

    /// <summary>Keeps the numbers of the next rows, which are not folded.</summary>
    public void Continue(ReadOnlySpan<double> values) => _values.AddRange(values);

    public Variable ToVariable(CellMap map) => new(Name, map.Spread(Finish(), double.NaN));

    /// <summary>Each unit's value in one of the periods of the map's scale.</summary>
    public double[] InPeriod(CellMap map, int period) => map.InPeriod(Finish(), period);

    /// <summary>The column itself if it holds numbers, or else an indicator for each category but the first.</summary>
    public IEnumerable<Variable> ToRegressors(CellMap map, Func<Variable, Variable> complete)
    {
        Variable whole = complete(ToVariable(map));
        int[] present = _firstTextLine == 0
            ? []
            : [.. whole.Values.Where(code => !double.IsNaN(code)).Select(code => (int)code).Distinct()];
        if (present.Length < 2)
        {
            return [whole];
        }

        return present.OrderBy(code => _categories.Labels[code], Names.NaturalOrder).Skip(1).Select(code => new Variable(
            $"{Name}={_categories.Labels[code]}", [.. whole.Values.Select(value => double.IsNaN(value) ? value : value == code ? 1 : 0)])
        { Column = Name });
    }

    private ChunkedList<double> Finish() => _sums is null || _firstTextLine > 0 ? _values : _sums.Finish(collapse);

    private void CheckText()
    {
        if (!allowText || _firstNumberLine > 0)
        {
            throw new PanelDataException(
                Codes.NotANumber,
                $"Column {Phrase.Quote(rows.SourceName(column))} must " +
                $"hold {(allowText ? "only numbers or only text" : "finite numbers")}, " +
                $"but {rows.LineNoun} {_firstTextLine} has {Phrase.Quote(_categories.Labels[0])}" +
                (allowText ? $" and {rows.LineNoun} {_firstNumberLine} a number" : "") +
                ". Correct it, or leave it empty if it is missing.")
            { Column = rows.SourceName(column), Line = _firstTextLine };
        }

        if (_categories.Labels.Count > Limits.MostCovariates)
        {
            throw rows.Refusal(
                Codes.TooManyCategories, Name,
                $"Column {Phrase.Quote(Name)} holds more than {Limits.MostCovariates} different texts, such as " +
                $"{Phrase.Quote(_categories.Labels[0])}, and each would be a covariate. Group them, or leave the column out.");
        }
    }
}
