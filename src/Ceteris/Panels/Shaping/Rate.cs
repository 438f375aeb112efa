using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>Collects the column of --per, and divides the outcomes by it. Folded rows give the ratio of their sums.</summary>
internal sealed class Rate(RowSource rows, int column, RowKeys keys, Collapse? collapse)
{
    private readonly CellColumn _means = new(rows, column, keys), _sums = new(rows, column, keys, Collapse.Sum);
    private readonly Repetition _repetition = new();
    private long _lacking;

    public string Name => _means.Name;

    /// <summary>Whether a cell's rows repeat one divisor, which is then the cell's own, as a population is.</summary>
    public bool IsOfCells => collapse == Collapse.Sum && _repetition.Holds;

    /// <summary>Takes the current row's divisor, and returns its outcome. A row counts only if it has both.</summary>
    public double Read(double outcome, int row, double weight)
    {
        double divisor = double.IsNaN(outcome) ? double.NaN : _means.Read();
        if (divisor < 0)
        {
            throw rows.Refusal(
                Codes.DivisorNegative, Name,
                $"{Opt.Per} needs values of 0 or more, but column {Phrase.Quote(Name)} has {Phrase.Exact(divisor)} on {rows.Place}. " +
                "Correct it, or leave it empty if it is missing.");
        }

        _means.Keep(divisor, row, weight);
        if (collapse == Collapse.Sum)
        {
            _sums.Keep(divisor, row, weight);
            _repetition.Add(divisor, row);
        }

        _lacking += double.IsNaN(divisor) && !double.IsNaN(outcome) ? 1 : 0;
        return double.IsNaN(divisor) ? double.NaN : outcome;
    }

    /// <summary>Each cell's divisor.</summary>
    public double[] Divisors(CellMap map) => (collapse == Collapse.Sum && !IsOfCells ? _sums : _means).ToVariable(map).Values;

    public double[] Divide(double[] outcomes, double[] divisors, CellMap map, List<Note> notes)
    {
        if (collapse is not null)
        {
            notes.Add(IsOfCells
                ? Note.Warning(
                    Codes.Rate,
                    $"Column {Phrase.Quote(Name)} is the same in all rows of {(_repetition.IsExact ? "each cell" : "most cells")}, " +
                    $"so each cell's sum was divided by it once. To divide by its sum over the rows, give {Opt.Collapse:mean}.")
                : Note.Info(Codes.Rate, $"Each cell is the sum of its outcomes over the sum of {Phrase.Quote(Name)}."));
        }

        if (_lacking > 0)
        {
            notes.Add(Note.Warning(
                Codes.DivisorMissing,
                $"Column {Phrase.Quote(Name)} is empty in {Phrase.Count(_lacking, "row")}, whose outcomes count as missing."));
        }

        if (Array.IndexOf(divisors, 0) is var first and >= 0)
        {
            notes.Add(Note.Warning(
                Codes.DivisorZero,
                $"Column {Phrase.Quote(Name)} is 0 in {Phrase.Count(divisors.Count(divisor => divisor == 0), "cell")}, such as " +
                $"{map.Describe(first)}. Such a cell has no rate, and counts as a gap."));
        }

        return [.. outcomes.Zip(divisors, (outcome, divisor) => double.IsFinite(outcome / divisor) ? outcome / divisor : double.NaN)];
    }
}
