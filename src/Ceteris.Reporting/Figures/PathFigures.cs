using Ceteris.Checks;
using Ceteris.Messages;
using Ceteris.Reporting.Drawing;
using Ceteris.Results;

namespace Ceteris.Reporting.Figures;

/// <summary>Treated and counterfactual paths: the top of Figure 1 in Arkhangelsky et al. (2021).</summary>
internal static class PathFigures
{
    private const int MostPanes = 24;

    public static Pen Start { get; } = Pen.Guide with { Dash = OxyPlot.LineStyle.Dash };

    /// <summary>A chart for each cohort, or for those that count most.</summary>
    public static Plot? Paths(Estimate estimate)
    {
        Cohort[] all = [.. estimate.Cohorts.Where(IsDrawable)];
        Cohort[] shown = [.. all.Intersect(all.OrderByDescending(cohort => cohort.Share).Take(MostPanes))];
        if (all.Length == 0)
        {
            return null;
        }

        string description = all is [var only]
            ? $"Treatment starts in {only.Start}. The arrow is the average effect, " +
              $"{Phrase.Rough(only.Att.Value)}: the mean gap from then on " +
              "between the observed outcome and the one expected without treatment."
            : "Each chart is a " +
              $"cohort{(shown.Length < all.Length ? $", of the {shown.Length} that count most" : "")}. Its arrow is the mean gap " +
              "after treatment between the observed outcome and the one expected without it; these " +
              $"{Wording.Range(all.Select(cohort => cohort.Att.Value))}.";
        return new Plot(
            "paths",
            "Observed and counterfactual outcomes",
            description + (shown.Any(HasTimeWeights) ? " The bars are the weights of the periods before treatment." : ""),
            Table("cohort", all.Select(cohort => (cohort.Start.Label, cohort))),
            [.. shown.Select(
                Action<Chart> (cohort) => chart => Draw(chart, all.Length > 1 ? EffectFigures.NameOf(cohort) : null, estimate, cohort))]);
    }

    /// <summary>A chart for each method, all on one scale, where there is a single cohort.</summary>
    public static Plot? ByMethod(Comparison comparison)
    {
        Estimate[] shown = [.. comparison.Estimates.Where(estimate => estimate.Cohorts is [var only] && IsDrawable(only))];
        double[] outcomes =
            [.. shown.SelectMany(estimate => estimate.Cohorts[0].Path).SelectMany(point => new[] { point.Observed, point.Counterfactual })];
        return shown.Length < 2 ? null : new Plot(
            "counterfactuals",
            "Each method's counterfactual",
            "Each chart sets the observed outcome against the one that a method expects without treatment. The arrows are the average " +
            $"effects, which {Wording.Range(shown.Select(estimate => estimate.Att.Value))}.",
            Table("method", shown.Select(estimate => (estimate.Method, estimate.Cohorts[0]))),
            [.. shown.Select(Action<Chart> (estimate) => chart =>
            {
                Array.ForEach(outcomes, chart.Y.Cover);
                Draw(chart, estimate.Method, estimate, estimate.Cohorts[0]);
            })]);
    }

    private static bool IsDrawable(Cohort cohort) => cohort.Path is [_, .., { EventTime: >= 0 }];

    private static bool HasTimeWeights(Cohort cohort) => cohort.TimeWeights.Any(entry => entry.Weight != cohort.TimeWeights[0].Weight);

    /// <summary>
    /// A small chart has no room for a label among its lines, so its heading gives the effect. Where the treated periods are a small part
    /// of a large one, its legend does.
    /// </summary>
    private static void Draw(Chart chart, string? heading, Estimate estimate, Cohort cohort)
    {
        var time = new TimeScale(estimate.Panel.Source.Periods);
        PathPoint[] after = [.. cohort.Path.Where(point => point.EventTime >= 0)];
        double middle = after.Average(point => time[point.Period]), observed = after.Average(point => point.Observed);
        double expected = observed - cohort.Att.Value;
        Pen mean = Pen.Ink with { Width = 1, Dash = OxyPlot.LineStyle.Dot };
        string effect = Phrase.Rough(cohort.Att.Value);
        bool hasRoom = after.Length * 5 >= cohort.Path.Count;
        string means = "Means after treatment" + (heading is null && !hasRoom ? $", {effect.TrimStart('-')} apart" : "");
        chart.Time(time).Titles(null, estimate.Panel.Outcome).Upright(time.Before(cohort.Start), Start)
            .Line(cohort.Path.Select(point => (time[point.Period], point.Observed)), Pen.Treated, "Treated")
            .Line(cohort.Path.Select(point => (time[point.Period], point.Counterfactual)), Pen.Counterfactual, "Counterfactual");
        foreach (double level in (double[])[observed, expected])
        {
            chart.Line([(time.Before(cohort.Start), level), (time[after[^1].Period], level)], mean, means);
        }

        chart.Arrow(middle, expected, observed, Pen.Ink).Heading(heading is null ? null : $"{heading}: {effect}")
            .Labels(heading is null && hasRoom ? [(middle, (observed + expected) / 2, effect)] : []);
        if (HasTimeWeights(cohort))
        {
            chart.Strip([.. cohort.TimeWeights.Select(entry => (time[entry.Period], entry.Weight))], 0.8 * time.Step,
                Pen.Estimate.Faded(0.55), "Time weights");
        }
    }

    private static ResultTable Table(string noun, IEnumerable<(string Label, Cohort Cohort)> paths) => new(
        [noun, "period", "observed", "counterfactual", "gap", "timeWeight"],
        paths.SelectMany(path => path.Cohort.Path.Select(object?[] (point) =>
        [
            path.Label, point.Period.Label, point.Observed, point.Counterfactual, point.Gap.Value,
            path.Cohort.TimeWeights.FirstOrDefault(entry => entry.Period == point.Period)?.Weight,
        ])));
}
