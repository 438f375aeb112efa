using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>Collects the column of --weights: a weight for each row, or with --weights-at one period's for each unit.</summary>
internal sealed class RowWeights(RowSource rows, int column, RowKeys keys, string? at)
{
    private readonly HashSet<int> _unitsWithZero = [];
    private readonly Repetition _repetition = new();
    private long _zeros, _firstZeroLine;

    public CellColumn Column { get; } = new(rows, column, keys);

    public string Name => Column.Name;

    /// <summary>Whether they weigh the rows that are folded into a cell, and not the cells.</summary>
    public bool AreWithinCells => keys.Folds && at is null;

    /// <summary>Takes the current row's weight, and returns what the row counts for within its cell.</summary>
    public double Read(int unit, int row, double count)
    {
        double weight = Column.Read();
        if (at is null && weight < 0)
        {
            throw Negative(weight, keys.UnitLabels[unit], $"on {rows.Place}", rows.Line);
        }

        bool dropped = at is null && weight == 0;
        if (dropped)
        {
            _firstZeroLine = _zeros++ == 0 ? rows.Line : _firstZeroLine;
            _unitsWithZero.Add(unit);
            rows.SetAside(LineUse.Filtered);
        }

        if (AreWithinCells)
        {
            _repetition.Add(weight, row);
        }
        else
        {
            Column.Keep(dropped ? double.NaN : weight, row, count);
        }

        return at is null ? weight : 1;
    }

    /// <summary>The weights of the cells, if it is cells that are weighted.</summary>
    public Variable? ToVariable(CellMap map, bool fills, List<Note> notes)
    {
        if (_repetition.IsExact)
        {
            notes.Add(Note.Warning(
                Codes.WeightsWithinCells,
                $"Column {Phrase.Quote(Name)} is the same in all rows of each cell, but under {Opt.Collapse} it weighs those rows: a sum " +
                $"is multiplied by it, and a mean is unchanged. To weigh the units with it, give {Opt.WeightsAt:PERIOD}."));
        }

        if (at is null)
        {
            return AreWithinCells ? null : Column.ToVariable(map);
        }

        int period = map.Scale.Holding(at, Opt.WeightsAt);
        string label = map.Scale.Periods[period].Label;
        double[] ofUnit = Column.InPeriod(map, period);
        if (fills && ofUnit.Any(double.IsNaN))
        {
            IEnumerable<double[]> units = Column.ToVariable(map).Values.Chunk(map.Periods.Length);
            ofUnit = [.. ofUnit.Zip(units, (weight, all) => double.IsNaN(weight) ? ZeroFill.Shared(all) : weight)];
        }

        string[] lacking = [.. map.Units.Where((_, unit) => double.IsNaN(ofUnit[unit]))];
        if (lacking.Length > 0)
        {
            throw new PanelDataException(
                Codes.MissingWeight,
                $"{Opt.WeightsAt} needs each unit's weight in {label}, but column {Phrase.Quote(Name)} has none there for " +
                $"{Phrase.Count(lacking.Length, "unit")}: {Phrase.List(lacking)}. Name another period, or leave them out with " +
                $"{Opt.Exclude}.")
            { Column = Name, Unit = lacking[0], Period = label };
        }

        if (Array.FindIndex(ofUnit, weight => weight < 0) is var negative and >= 0)
        {
            throw Negative(ofUnit[negative], map.Units[negative], $"for {map.Units[negative]} in {label}", line: null);
        }

        notes.Add(Note.Info(Codes.WeightsAt, $"Each unit has in all periods the weight that {Phrase.Quote(Name)} gives it in {label}."));
        return new Variable(Name, [.. ofUnit.SelectMany(weight => Enumerable.Repeat(weight, map.Periods.Length))]);
    }

    /// <summary>The panel without the units and periods that weights of zero have emptied, and with a note on what they dropped.</summary>
    public PanelContent WithoutZeros(PanelContent content, CellMap map)
    {
        int periods = map.Periods.Length;
        bool IsEmpty(int unit) => at is not null
            ? content.Weights!.Values[unit * periods] == 0
            : _unitsWithZero.Contains(map.KeptUnits[unit]) && content.Outcomes.Skip(unit * periods).Take(periods).All(double.IsNaN);
        int[] empty = _zeros == 0 && at is null ? [] : [.. Enumerable.Range(0, map.Units.Length).Where(IsEmpty)];
        if (_zeros == 0 && empty.Length == 0)
        {
            return content;
        }

        int[] units = [.. Enumerable.Range(0, map.Units.Length).Except(empty)];
        bool HasOutcomes(int period) => units.Any(unit => !double.IsNaN(content.Outcomes[(unit * periods) + period]));
        int[] kept = [.. Enumerable.Range(0, periods).Where(period => at is not null || HasOutcomes(period))];
        if (units.Length == 0 || kept.Length == 0)
        {
            throw new PanelDataException(
                Codes.EmptyPanel, $"Every weight in column {Phrase.Quote(Name)} is 0, so no row is left. Name another column.")
            { Column = Name };
        }

        if (at is not null)
        {
            rows.SetAside(LineUse.Filtered, keys.RowsOf([.. empty.Select(unit => map.KeptUnits[unit])]));
        }

        Note dropped = Note.Info(Codes.ZeroWeightsDropped, Dropped([.. empty.Select(unit => map.Units[unit])], periods - kept.Length));
        return content.Select(units, kept) with { Notes = [.. content.Notes, dropped] };
    }

    private string Dropped(string[] units, int periods)
    {
        string count = Phrase.Count(units.Length, "unit"), whose = $"whose weight in {Phrase.Quote(Name)} is 0";
        if (at is not null)
        {
            return $"Dropped {count} {whose} in {at}: {Phrase.List(units)}.";
        }

        return $"Dropped {Phrase.Count(_zeros, "row")} {whose} ({(_zeros > 1 ? "from " : "")}{rows.LineNoun} {_firstZeroLine})." +
            (units.Length > 0 ? $" That leaves nothing of {count}: {Phrase.List(units)}." : "") +
            (periods > 0 ? $" It leaves nothing of {Phrase.Count(periods, "period")}." : "");
    }

    private PanelDataException Negative(double weight, string unit, string where, long? line) => new(
        Codes.WeightNotPositive,
        $"Weights cannot be negative, but column {Phrase.Quote(Name)} has {Phrase.Exact(weight)} {where}. Correct it, or remove the row.")
    { Column = Name, Unit = unit, Line = line };
}
