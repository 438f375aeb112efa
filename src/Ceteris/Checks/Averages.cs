using Ceteris.Messages;
using Ceteris.Panels;

namespace Ceteris.Checks;

/// <summary>Says which average of the treated cells' effects an estimate is. Two that read the same estimate the same thing.</summary>
internal static class Averages
{
    public static string Describe(Estimate estimate)
    {
        Panel panel = estimate.Panel.Source;
        (int units, int cells) = Covered(estimate);
        string over = $"{Phrase.Count(cells, "treated cell")} of {Phrase.Count(units, "unit")}";
        bool alike = panel.Design == PanelDesign.Block && cells == units * (panel.PeriodCount - panel.Starts[0]);
        return estimate.Method switch
        {
            "did-m" => "the mean effect in the period in which treatment switches",
            "switchback" or "rollout" => "the effect of staying on against staying off, once it has settled",
            "dynamic" => "the mean effect at that lag over all units and periods",
            "panel-match" =>
                $"the mean effect of {Phrase.Count((int)estimate.Details["switches"]!, "switch", "switches")} into treatment, " +
                (estimate.Options["leads"] is 0 ? "in the period of the switch" : $"over event times 0 to {estimate.Options["leads"]}"),
            "balancing-statistic" => "a weighted mean of the effects in the treated cells, with no negative weight",
            "proxy" => "a regression's coefficient, which takes the effect to be the same in all treated cells",
            _ when estimate.Notes.Any(note => note.Code is "trimmed" or "blocks-dropped") =>
                $"the mean effect over the {(estimate.Options["estimand"] is "ate" ? "" : "treated ")}units " +
                "that have a like in the other group",
            _ when estimate.Options.GetValueOrDefault("estimand") is "ate" => "the mean effect over all units, treated or not",
            _ when panel.PeriodCount == 1 => $"the mean effect over {Phrase.Count(units, "treated unit")}",
            _ when alike => $"the mean effect over {over}",
            "twfe" or "ife-regression" => $"a regression's weighted sum of the effects in {over}, in which some weights can be negative",
            _ => estimate.Options.GetValueOrDefault("aggregate") switch
            {
                "units" => $"the mean effect over {over}, with each unit counted once",
                null when panel.Design != PanelDesign.Block && !estimate.Options.ContainsKey("quantiles") =>
                    $"the method's own average of the effects in {over}",
                _ => $"the mean effect over {over}",
            },
        };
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
