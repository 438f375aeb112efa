using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Results;
using MathNet.Numerics;

namespace Ceteris.DifferenceInDifferences;

/// <summary>A fit of <see cref="Intertemporal"/>: a cell for each event time, and one for the average total effect.</summary>
internal sealed class IntertemporalModel(Intertemporal options, TreatmentPaths paths, DifferenceSample sample)
    : DifferenceModel(options, sample, options.Normalize ? PerDose : PerSwitcher)
{
    public static TableDetail Exposure => new(
        ["eventTime", "switchers", "doseChange", "cumulativeChange"],
        "For each effect and placebo, its switchers, and their mean distance from their first dose: then, and summed since the switch.");
    public static Detail<double?> EffectsPValue =>
        new("The p-value of the Wald test that all effects are zero, under analytic errors or the jackknife.")
        { Label = "Test of no effect at any event time, p-value" };

    /// <summary>
    /// The published errors hold the doses fixed. So where switchers have different paths, they take the differences between those
    /// paths' effects for noise, and in a switcher whose first new dose no other shares, the whole effect.
    /// </summary>
    public override InferenceMethod DefaultInference =>
        !IsAdoption && Panel.Clusters.TreatedCount > 1 ? InferenceMethod.Jackknife : InferenceMethod.Analytic;

    /// <summary>Whether treatment only ever turns on.</summary>
    private bool IsAdoption => Panel is { Content.Doses: null, Design: not PanelDesign.Switching };

    private SwitcherCells Cells => field ??= new SwitcherCells(Sample, paths.Movers);

    public override double ResponseOf(Summary statistic)
    {
        bool IsPart(int d) => statistic.Kind == SummaryKind.Average
            ? Sample.Differences[d].Total is not null
            : Sample.Differences[d].Cell.EventTime == statistic.At;
        int dose = statistic.Kind == SummaryKind.Average ? TreatmentPaths.Current : TreatmentPaths.Cumulative;
        return statistic.Kind == SummaryKind.Average || options.Normalize ? 1 / MeanDose(Used.Where(IsPart), dose) : 1;
    }

    public override Findings Describe(Aggregator aggregator, Uncertainty uncertainty)
    {
        IEnumerable<object?[]> exposure =
            from d in Used
            group d by Sample.Differences[d].Cell.EventTime into time
            where time.Key != -1
            orderby time.Key
            select new object?[]
            {
                time.Key, time.Sum(d => Sample[d].TreatedCount), MeanDose(time, TreatmentPaths.Current),
                MeanDose(time, TreatmentPaths.Cumulative),
            };
        return new Findings
        {
            Baseline = "the period before the first change in treatment",
            BaselinePeriods = 1,
            Shown = paths.Given,
            HasCounterfactual = IsAdoption && !options.Normalize,
            Details = new Fields().With(Exposure, exposure).With(EffectsPValue, TestEffects(aggregator, uncertainty)),
            Notes = [.. Notes(aggregator)],
        };
    }

    protected override Scoring PublishedScoring(int difference, bool treated) =>
        treated ? PlainScoring(difference, treated) : Cells.OfControls(difference, PlainScoring(difference, treated));

    protected override Scoring ScoringOf(int unit, int difference, Scoring ofSide) => Cells.OfSwitcher(unit, difference, ofSide);

    private static Weighing PerSwitcher(DifferenceTotals totals) =>
        new(totals.TreatedMass, totals.TreatedMass, totals.Extras[TreatmentPaths.Current]);

    private static Weighing PerDose(DifferenceTotals totals) =>
        PerSwitcher(totals) with { InCell = totals.Extras[TreatmentPaths.Cumulative] };

    private static double? TestEffects(Aggregator aggregator, Uncertainty uncertainty)
    {
        int first = aggregator.Events.Count(s => aggregator.Summaries[s].IsLead), size = aggregator.Events.Length - first;
        if (uncertainty is not { Method: InferenceMethod.Analytic or InferenceMethod.Jackknife, EventCovariance: { } measure }
            || size < 2)
        {
            return null;
        }

        (RowMatrix covariance, var factor) = (measure(), new Cholesky());
        factor.Matrix.Reshape(size, size);
        for (int k = 0; k < size; k++)
        {
            covariance.Row(first + k)[first..].CopyTo(factor.Matrix.Row(k));
        }

        double[] effects = [.. aggregator.Events[first..].Select(s => aggregator.Values[s])];
        return PreTest.Wald(effects, factor) is { } wald ? SpecialFunctions.GammaUpperRegularized(size / 2.0, wald / 2) : null;
    }

    private double MeanDose(IEnumerable<int> differences, int kind) =>
        differences.Sum(d => Sample[d].Extras[kind]) / differences.Sum(d => Sample[d].TreatedMass);

    private IEnumerable<Note> Notes(Aggregator aggregator)
    {
        string[] unused =
        [
            .. Panel.Treated.Where(unit => TreatmentPaths.Wants(options, paths.Movers[unit])).Except(aggregator.UnitsOf(Aggregator.Att))
                .Select(Panel.UnitName),
        ];
        if (unused.Length > 0)
        {
            string reason = options.SameSwitchers ? $"not seen, with controls, at every event time up to {options.After}"
                : "with a gap just before the switch, or no unit that began with the same treatment and has kept it";
            yield return Note.Warning(
                Codes.SwitchesLeftOut, $"Left out {Phrase.Count(unused.Length, "switcher")} {reason}: {Phrase.List(unused, most: 5)}.");
        }

        if (paths.CrossedUnits > 0)
        {
            yield return Note.Info(
                Codes.DosesCrossed,
                $"In {Phrase.Count(paths.CrossedUnits, "unit")} the dose goes both above and below its first level. Their later " +
                "rows are left out, as the effects there have no one sign.");
        }
    }
}
