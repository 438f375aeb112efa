using Ceteris.Checks;
using Ceteris.Messages;
using Ceteris.Reporting.Drawing;
using Ceteris.Results;

namespace Ceteris.Reporting.Figures;

/// <summary>The results of the experiments that rest on coin flips.</summary>
internal static class ExperimentFigures
{
    private const int MostUnits = 40;

    /// <summary>Every assignment of unequal coins is not equally likely, so a count of them would mislead.</summary>
    public static Plot? Randomization(Estimate estimate)
    {
        if (!estimate.Inference.DrawsAreAssignments || estimate.Get(Detail.RandomizationPValue) is not { } pValue)
        {
            return null;
        }

        IReadOnlyList<double> draws = estimate.Inference.Draws;
        return CheckFigures.Histogram(
            "randomization",
            "The estimate among other assignments",
            $"If treatment did nothing, {Phrase.Count(draws.Count, "assignment")} of the same design would give estimates that " +
            $"{Wording.Range(draws)}. The estimate is {Phrase.Rough(estimate.Att.Value)}, with a p-value of {Phrase.Rough(pValue)}.",
            "Assignments",
            draws,
            estimate);
    }

    public static Plot? ByPeriod(Estimate estimate)
    {
        if (estimate is not { Findings.ShowsBreakdowns: true, ByPeriod: { Count: > 1 } points })
        {
            return null;
        }

        var time = new TimeScale(points.Select(point => point.Period));
        return new Plot(
            "by-period",
            "The effect by period",
            $"By the period of the outcome, the effects {Wording.Range(points.Select(point => point.Effect.Value))}.",
            EffectTables.Of("period", points.Select(point => (point.Period.Label, point.Effect))),
            chart => chart.Time(time).Titles("Period of the outcome", $"Effect on {estimate.Panel.Outcome}").Level(0, Pen.Guide)
                .Line(points.Select(point => (time[point.Period], point.Effect.Value)), Pen.Estimate, "Estimate")
                .Band(
                    points.Select(point => (time[point.Period], point.Effect.Lower, point.Effect.Upper)),
                    Pen.Estimate.Faded(0.2),
                    $"{Phrase.Percent(estimate.Inference.Level)} interval")
                .Level(estimate.Att.Value, Pen.Treated with { Dash = OxyPlot.LineStyle.Dash }, "Average effect"));
    }

    public static Plot? ByUnit(Estimate estimate) =>
        estimate is not { Findings.ShowsBreakdowns: true, ByUnit.Count: > 1 and <= MostUnits } ? null
        : EffectFigures.SideBySide(
            "by-unit", "The effect by unit", "unit", estimate, [.. estimate.ByUnit.Select(unit => (unit.Name, unit.Effect))],
            estimate.Att.Value);
}
