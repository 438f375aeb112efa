using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>
/// Decides what --fill zero does with the periods in which no unit has a row. Where rows are so sparse that all units can lack one by
/// chance, leaving such periods out would select on the outcome. Where they are not, the shops were closed or the export has a hole,
/// and a zero for all would break the parallel trends.
/// </summary>
internal static class EmptyPeriods
{
    /// <summary>How many such runs of periods chance must be expected to give.</summary>
    private const double Plausible = 1e-3;

    /// <summary>The scale with those of its missing periods, from one of its own to another, that chance explains.</summary>
    /// <param name="scale">The periods that have rows.</param>
    /// <param name="range">The first and the last of them that are kept.</param>
    /// <param name="rowsOfUnit">How many of those periods each unit has a row in.</param>
    /// <param name="notes">Where to say what was done.</param>
    public static PeriodScale Add(PeriodScale scale, (int First, int Last) range, IEnumerable<int> rowsOfUnit, List<Note> notes)
    {
        if (PeriodGrid.Of(scale) is not { } grid)
        {
            return scale;
        }

        string[][] runs = [.. Enumerable.Range(range.First, range.Last - range.First).Select(grid.After).Where(run => run.Length > 0)];
        double periods = range.Last - range.First + 1 + runs.Sum(run => run.Length);
        double allLack = rowsOfUnit.Aggregate(1.0, (chance, rows) => chance * (1 - Math.Min(1, rows / periods)));
        ILookup<bool, string> byChance = runs
            .SelectMany(run => run.Select(label => (Label: label, Likely: periods * Math.Pow(allLack, run.Length) >= Plausible)))
            .ToLookup(period => period.Likely, period => period.Label);
        string Named(bool added) => $"{Phrase.Count(byChance[added].Count(), "period")}: {Phrase.List(byChance[added], most: 3)}.";

        if (byChance.Contains(false))
        {
            notes.Add(Note.Warning(
                Codes.PeriodsNotFilled,
                $"No unit has a row in {Named(false)} That looks like a closure or a hole in the data, so {Opt.Fill:zero} leaves such " +
                "periods out. To count one as zero, give any unit a row with the outcome 0 in it."));
        }

        if (!byChance.Contains(true))
        {
            return scale;
        }

        notes.Add(
            Note.Info(Codes.PeriodsFilled, $"No unit has a row in {Named(true)} Rows are sparse, so {Opt.Fill:zero} added such periods."));
        return scale.Respelled(grid.Labels, [.. byChance[true]], grid.Format);
    }
}
