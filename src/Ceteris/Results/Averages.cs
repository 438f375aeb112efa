using Ceteris.Messages;
using Ceteris.Panels;

namespace Ceteris.Results;

/// <summary>Says which average of the treated cells' effects an estimate is.</summary>
internal static class Averages
{
    public static string OverCells(Estimate estimate, Traits traits, Aggregation aggregation)
    {
        Panel panel = estimate.Panel.Source;
        (int units, int cells) = Covered(estimate);
        string over = $"{Phrase.Count(cells, "treated cell")} of {Phrase.Count(units, "unit")}";
        bool alike = panel.Design == PanelDesign.Block && cells == units * (panel.PeriodCount - panel.Starts[0]);
        return panel.PeriodCount == 1 ? $"the mean effect over {Phrase.Count(units, "treated unit")}"
            : alike ? $"the mean effect over {over}"
            : traits.HasFlag(Traits.ConstantEffect)
                ? $"a regression's weighted sum of the effects in {over}, in which some weights can be negative"
            : $"the mean effect over {over}{(aggregation == Aggregation.Units ? ", with each unit counted once" : "")}";
    }

    /// <summary>The treated units and cells in the cohorts' paths or, for a method that has none, in the panel.</summary>
    private static (int Units, int Cells) Covered(Estimate estimate)
    {
        Panel panel = estimate.Panel.Source;
        HashSet<(Period Start, Period Period)> paths =
            [.. estimate.Cohorts.SelectMany(cohort => cohort.Path.Select(point => (cohort.Start, point.Period)))];
        Period[] periods = panel.Content.Periods;
        bool Counts(int unit, int t) => panel.Statuses(unit)[t] == Status.On && panel.IsComplete(unit, t)
            && (paths.Count == 0 || paths.Contains((periods[panel.FirstTreated[unit]], periods[t])));
        int[] cells =
        [
            .. panel.Treated.Where(unit => panel.Content.FocusSubgroup < 0 || panel.SubgroupOf(unit) == panel.Content.FocusSubgroup)
                .Select(unit => Enumerable.Range(0, panel.PeriodCount).Count(t => Counts(unit, t))),
        ];
        return (cells.Count(count => count > 0), cells.Sum());
    }
}
