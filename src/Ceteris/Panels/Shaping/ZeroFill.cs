using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>Completes the cells that have no row, for --fill zero. An empty value in a row that is there stays missing.</summary>
internal sealed class ZeroFill(CellMap map)
{
    private static readonly string FoldThem =
        $"Each timestamp is a period of its own: fold them with {Opt.Every:day}, week or month, and {Opt.Collapse}.";

    private readonly int[] _absent = map.CellsWithoutRow();
    private readonly int _periods = map.Periods.Length;

    /// <summary>The warning that sums have cells without a row, which are most likely zeros.</summary>
    public static Note? Advice(CellMap map) => map.CellsWithoutRow() is not [var first, ..] absent ? null : Note.Warning(
        Codes.SumsHaveGaps,
        $"{Phrase.Count(absent.Length, "cell has", "cells have")} no row, such as {map.Describe(first)}. " +
        $"Such a cell is a gap, not a zero. If it means that nothing was sold or counted, give {Opt.Fill:zero}.");

    /// <summary>The warning that each moment of a log of events has become a period.</summary>
    public static Note? Unfolded(CellMap map, int rows) =>
        map.Scale.OnlyReading?.Unit == Grain.Moment && 2L * rows <= (long)map.Units.Length * map.Periods.Length
        && !new Spacing(map.Periods.Select(period => period.Time)).HasUsualStep
            ? Note.Warning(Codes.TimestampsNotFolded, $"Most timestamps have rows for few units. {FoldThem}")
            : null;

    /// <summary>The line that a refusal of gaps begins with, where the gaps may be zeros.</summary>
    public static string WayOut(Panel panel) => panel.Notes.Any(note => note.Code == Codes.TimestampsNotFolded) ? $"{FoldThem} Otherwise:\n"
        : panel.Notes.Any(note => note.Code == Codes.SumsHaveGaps)
            ? $"If a cell without a row means that nothing was sold or counted, give {Opt.Fill:zero}. If its outcome is unknown:\n"
        : "";

    public void Outcomes(double[] outcomes, bool areMeans, List<Note> notes)
    {
        Array.ForEach(_absent, cell => outcomes[cell] = 0);
        var spacing = new Spacing(map.Periods.Select(period => period.Time));
        notes.Add(Note.Info(
            Codes.FilledZero,
            (_absent.Length == 0
                ? $"{Opt.Fill:zero} found no cell without a row."
                : $"{Opt.Fill:zero} gave the outcome 0 to {Phrase.Count(_absent.Length, "cell")} without a row.") +
            (spacing.IsRegular ? "" : " The periods still have gaps, in which no unit has a row.")));

        if (areMeans && _absent.Length > 0)
        {
            notes.Add(Note.Warning(
                Codes.FilledMeans,
                "A cell without a row has no mean, and those zeros mix how often there is a row with how large it is. " +
                $"For totals, give {Opt.Collapse:sum}; for means, leave out {Opt.Fill:zero}."));
        }

        string[] partial = [.. _absent.GroupBy(cell => cell / _periods).Where(IsAbsentAtAnEnd).Select(unit => map.Units[unit.Key])];
        if (partial.Length > 0)
        {
            notes.Add(Note.Warning(
                Codes.FilledOutsideSpan,
                $"{Phrase.Count(partial.Length, "unit has", "units have")} no rows for a long time at the start or the end: " +
                $"{Phrase.List(partial)}. If they did not exist then, those zeros are wrong: leave them out with {Opt.Exclude}."));
        }
    }

    /// <summary>Nothing per head is 0 whatever the number of heads, so any will do in a cell without a row.</summary>
    public double[] Populations(double[] divisors)
    {
        Array.ForEach(_absent, cell => divisors[cell] = 1);
        return divisors;
    }

    /// <summary>A cell takes the value that all of its unit's rows share, or else that all of its period's share.</summary>
    public Variable Values(Variable variable, List<Note> notes)
    {
        double[] values = variable.Values;
        IEnumerable<double> InPeriod(int period) => map.Units.Select((_, unit) => values[(unit * _periods) + period]);
        double[] ofUnit = [.. values.Chunk(_periods).Select(Shared)];
        double[] ofPeriod = [.. Enumerable.Range(0, _periods).Select(InPeriod).Select(Shared)];

        // A unit or a period with one row shares its value by default, so the whole column must be of one kind.
        bool byUnit = values.Index().All(cell => double.IsNaN(cell.Item) || cell.Item == ofUnit[cell.Index / _periods]);
        bool byPeriod = values.Index().All(cell => double.IsNaN(cell.Item) || cell.Item == ofPeriod[cell.Index % _periods]);
        Array.ForEach(_absent, cell => values[cell] = byUnit ? ofUnit[cell / _periods] : byPeriod ? ofPeriod[cell % _periods] : double.NaN);
        if (_absent.Length > 0 && !byUnit && !byPeriod)
        {
            notes.Add(Note.Warning(
                Codes.FillIncomplete,
                $"{Phrase.Quote(variable.Name)} changes within units, so its value is unknown in the cells without a row, " +
                $"which remain gaps despite {Opt.Fill:zero}."));
        }

        return variable;
    }

    /// <summary>A cell takes the treatment that its unit has before and after it. Before a unit's first row, it must be off.</summary>
    public void Statuses(Status[] statuses)
    {
        foreach (int cell in _absent.Where(cell => statuses[cell] == Status.Unknown))
        {
            Span<Status> row = statuses.AsSpan(cell - (cell % _periods), _periods), after = row[(cell % _periods)..];
            int earlier = row[..(cell % _periods)].LastIndexOfAnyExcept(Status.Unknown), later = after.IndexOfAnyExcept(Status.Unknown);
            Status before = earlier < 0 ? Status.Off : row[earlier], next = later < 0 ? before : after[later];
            statuses[cell] = before == next ? before : throw new PanelDataException(
                Codes.TreatmentUnknown,
                $"There is no row for {map.Describe(cell)}, just where its treatment changes, so {Opt.Fill:zero} cannot tell whether it " +
                $"is treated then. Say when treatment starts with {Opt.FirstTreated}, or with {Opt.TreatedUnits} and {Opt.Start}.")
            { Unit = map.Units[cell / _periods], Period = map.Periods[cell % _periods].Label };
        }
    }

    /// <summary>A cell that needs a dose takes the one that its unit has before and after it.</summary>
    public void Doses(Variable doses, Func<int, bool> needsDose)
    {
        foreach (int cell in _absent.Where(needsDose))
        {
            double[] row = doses.Values[(cell - (cell % _periods))..(cell - (cell % _periods) + _periods)];
            double earlier = row.Take(cell % _periods).Where((_, t) => needsDose(cell - (cell % _periods) + t))
                .LastOrDefault(double.IsFinite, double.NaN);
            double dose = Shared([earlier, row.Skip(cell % _periods).FirstOrDefault(double.IsFinite, double.NaN)]);
            doses.Values[cell] = !double.IsNaN(dose) ? dose : throw new PanelDataException(
                Codes.TreatmentUnknown,
                $"There is no row for {map.Describe(cell)}, just where its dose changes, so {Opt.Fill:zero} cannot tell the dose " +
                "then. Add that row.")
            { Column = doses.Name, Unit = map.Units[cell / _periods], Period = map.Periods[cell % _periods].Label };
        }
    }

    /// <summary>The one value among those that are known, or NaN.</summary>
    public static double Shared(IEnumerable<double> values) =>
        values.Where(double.IsFinite).Distinct().Take(2).ToArray() is [var only] ? only : double.NaN;

    /// <summary>Whether a unit's rows begin so late, or end so early, that chance would do it less than once in a thousand times.</summary>
    private bool IsAbsentAtAnEnd(IGrouping<int, int> cells)
    {
        int[] periods = [.. cells.Select(cell => cell % _periods)];
        int leading = periods.TakeWhile((t, k) => t == k).Count();
        int trailing = Enumerable.Reverse(periods).TakeWhile((t, k) => t == _periods - 1 - k).Count();
        double share = (periods.Length - leading - trailing + 1.0) / (_periods - leading - trailing + 2);
        return Math.Max(leading, trailing) >= 3 && Math.Pow(share, Math.Max(leading, trailing)) < 1e-3 / map.Units.Length;
    }
}
