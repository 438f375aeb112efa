using Ceteris.Checks;
using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Reporting.Drawing;
using Ceteris.Results;

namespace Ceteris.Reporting.Figures;

/// <summary>Effects with their intervals: over event time, and side by side.</summary>
internal static class EffectFigures
{
    private const int MostWhiskers = 45;

    public static string EventTime(Estimate estimate) =>
        $"{(estimate.Panel.Source.CountsElapsed() ? "Time" : "Periods")} since treatment began";

    public static Plot? EventStudy(Estimate estimate)
    {
        IReadOnlyList<EventEffect> points = estimate.EventStudy;
        if (points.Count < 2)
        {
            return null;
        }

        string before = points[0].EventTime < 0 ? $"Before treatment the gaps {Span(points.Where(point => point.EventTime < 0))}. " : "";
        string after = points[^1].EventTime >= 0
            ? $"From event time 0, the first treated period, the effects {Span(points.Where(point => point.EventTime >= 0))}."
            : "";
        string baseline = estimate.Baseline is null ? "" : $" The baseline is {estimate.Baseline}.";
        string band = points.Any(point => point.BandLower is not null) ? " The simultaneous band covers all periods at once." : "";
        return new Plot("event-study", "The effect over time", before + after + baseline + band, Table(points), chart =>
            OverTime(chart.Titles(EventTime(estimate), $"Effect on {estimate.Panel.Outcome}"), points, estimate.Inference.Level));
    }

    public static Plot? RunningTotal(Estimate estimate) => estimate.RunningTotal is not [_, .., var last] ? null : new Plot(
        "running-total",
        "The running total",
        $"The sum of the effects on a treated unit reaches {Wording.WithInterval(last.Effect, estimate)} by event time {last.EventTime}." +
        (EstimateText.Relative(last.Effect, estimate.Inference.Level) is { } relative
            ? $" Over those periods the change is {relative}."
            : ""),
        Table(estimate.RunningTotal).WithPercentages([.. estimate.RunningTotal.Select(total => total.Effect)]),
        chart => OverTime(
            chart.Titles(EventTime(estimate), $"Total effect on {estimate.Panel.Outcome}"), estimate.RunningTotal,
            estimate.Inference.Level));

    public static Plot? CoolDown(Estimate estimate) => estimate.CoolDown?.WithCampaign is not { RunningTotal: [_, .., var last] } both
        ? null
        : new Plot(
            "cool-down",
            "The running total through the cool-down",
            $"The sum of the effects on a treated unit reaches {Wording.WithInterval(last.Effect, estimate)} by the end of the " +
            "cool-down. A line that levels off means that the effect stopped, and one that turns back means that the campaign only moved " +
            "it in time.",
            Table(both.RunningTotal),
            chart =>
            {
                OverTime(chart.Titles(EventTime(both), $"Total effect on {both.Panel.Outcome}"), both.RunningTotal, both.Inference.Level);
                chart.Upright(
                    estimate.EventStudy.Select(point => point.EventTime).Append(0).Max() + 0.5, PathFigures.Start, "Campaign ends");
            });

    public static Plot? Cohorts(Estimate estimate) => estimate.Cohorts.Count < 2 ? null : SideBySide(
        "cohorts", "The effect by cohort", "cohort", estimate, [.. estimate.Cohorts.Select(cohort => (NameOf(cohort), cohort.Att))],
        estimate.Att.Value);

    public static Plot? Subgroups(Estimate estimate) => estimate.Subgroups.Count < 2 ? null : SideBySide(
        "subgroups", "The effect by subgroup", "subgroup", estimate, [.. estimate.Subgroups.Select(group => (group.Name, group.Att))],
        estimate.Att.Value);

    public static Plot Methods(Comparison comparison) => SideBySide(
        "methods", "The methods side by side", "method", comparison.Estimates[0],
        [.. comparison.Estimates.Select(one => (one.Method, one.Att))]);

    public static string NameOf(Cohort cohort) =>
        $"{cohort.Start}{(cohort.Subgroup is null ? "" : $", {cohort.Subgroup}")} ({Phrase.Count(cohort.Units, "unit")})";

    /// <summary>A row for each effect, with its interval; <paramref name="noun"/> says what a row is.</summary>
    public static Plot SideBySide(
        string name, string title, string noun, Estimate estimate, IReadOnlyList<(string Label, Effect Effect)> rows,
        double? average = null)
    {
        (string Label, Effect Effect) low = rows.MinBy(row => row.Effect.Value), high = rows.MaxBy(row => row.Effect.Value);
        string description = rows.Count == 1 ? $"The estimate is {Phrase.Rough(low.Effect.Value)}."
            : $"The estimates run from {Phrase.Rough(low.Effect.Value)} for {low.Label} to " +
              $"{Phrase.Rough(high.Effect.Value)} for {high.Label}.";
        return new Plot(name, title, description, EffectTables.Of(noun, rows), chart =>
        {
            chart.Rows([.. rows.Select(row => row.Label)]).Titles($"Effect on {estimate.Panel.Outcome}").Upright(0, Pen.Guide)
                .Dots(rows.Select((row, k) => (row.Effect.Value, (double)-k, 4.5)), Pen.Estimate, "Estimate");
            foreach ((int k, (_, Effect effect)) in rows.Index()
                .Where(row => row.Item.Effect is { Lower: { } a, Upper: { } b } && double.IsFinite(a + b)))
            {
                chart.Line([(effect.Lower!.Value, -k), (effect.Upper!.Value, -k)], Pen.Estimate,
                    $"{Phrase.Percent(estimate.Inference.Level)} interval");
            }

            if (average is { } mean)
            {
                chart.Upright(mean, Pen.Treated with { Dash = OxyPlot.LineStyle.Dash }, "Average effect");
            }
        });
    }

    /// <summary>Puts event time along the bottom, with lines at zero and at the start of treatment.</summary>
    public static Chart EventAxes(Chart chart, IReadOnlyList<EventEffect> points)
    {
        chart.Time(TimeScale.Counting(points[0].EventTime, points[^1].EventTime)).Level(0, Pen.Guide);
        return points[0].EventTime < 0 ? chart.Upright(-0.5, PathFigures.Start) : chart;
    }

    private static void OverTime(Chart chart, IReadOnlyList<EventEffect> points, double level)
    {
        string pointwise = $"{Phrase.Percent(level)} interval";
        bool crowded = points.Count > MostWhiskers * chart.Width / Sheet.Wide;
        EventAxes(chart, points)
            .Dots(points.Select(point => ((double)point.EventTime, point.Effect.Value, crowded ? 2 : 3.5)), Pen.Estimate, "Estimate");
        if (crowded)
        {
            chart.Line(points.Select(point => ((double)point.EventTime, point.Effect.Value)), Pen.Estimate with { Width = 1.5 })
                .Band(points.Select(point => ((double)point.EventTime, point.Effect.Lower, point.Effect.Upper)), Pen.Estimate.Faded(0.28),
                    pointwise);
        }
        else
        {
            foreach (EventEffect point in points.Where(point => point.Effect is { Lower: { } a, Upper: { } b } && double.IsFinite(a + b)))
            {
                chart.Line([(point.EventTime, point.Effect.Lower!.Value), (point.EventTime, point.Effect.Upper!.Value)],
                    Pen.Estimate with { Width = 1.5 }, pointwise);
            }
        }

        chart.Band(
            points.Select(point => ((double)point.EventTime, point.BandLower, point.BandUpper)), Pen.Estimate.Faded(0.13),
            $"{Phrase.Percent(level)} simultaneous band");
    }

    private static ResultTable Table(IReadOnlyList<EventEffect> points) => new(
        ["eventTime", "estimate", "standardError", "lower", "upper", "bandLower", "bandUpper"],
        points.Select(object?[] (p) =>
            [p.EventTime, p.Effect.Value, p.Effect.StandardError, p.Effect.Lower, p.Effect.Upper, p.BandLower, p.BandUpper]));

    private static string Span(IEnumerable<EventEffect> points) => Wording.Range(points.Select(point => point.Effect.Value));
}
