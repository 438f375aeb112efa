using Ceteris.Inference;
using Ceteris.Results;

namespace Ceteris.DifferenceInDifferences;

/// <summary>
/// A fit of <see cref="StackedDid"/>. The stacked regression is saturated, so its coefficients are means of long differences, and
/// the stack is never written out.
/// </summary>
internal sealed class StackedModel(StackedDid options, EventWindow window, DifferenceSample sample)
    : DifferenceModel(options, sample, Weighing.ByTreated)
{
    public static TableDetail SubExperiments => new(
        ["cohort", "treated", "controls", "controlWeight", "estimate"],
        "Each cohort's numbers of units, the weight of its controls' rows in the stack, and its average effect.")
    { SummaryColumns = 5 };

    /// <summary>
    /// The published regression has no effects for the sub-experiments, so its errors take shocks that all units share for noise.
    /// </summary>
    public override InferenceMethod DefaultInference => Experiments.Length > 1 ? InferenceMethod.Jackknife : InferenceMethod.Analytic;

    protected override double? Freedom => Clusters - 1;

    /// <summary>The differences of the average effect: one for each sub-experiment.</summary>
    private int[] Experiments => field ??= Array.FindAll(Used, d => Sample.Differences[d].Cell.Treated);

    private int Length => window.Before + window.After + 1;

    private int Rows => Length * Experiments.Sum(d => Sample[d].TreatedCount + Sample[d].ControlCount);

    private int Clusters => field > 0 ? field : field = Sample.CountClusters(1, _ => 0)[0];

    private ILookup<int, int> OfCell => field ??= Used.ToLookup(CellOf);

    public override Findings Describe(Aggregator aggregator, Uncertainty uncertainty)
    {
        double treated = Experiments.Sum(d => Sample[d].TreatedMass), controls = Experiments.Sum(d => Sample[d].ControlMass);
        object?[] Row(int d) =>
        [
            Panel.PeriodName(Sample.Differences[d].Movers.Start), Sample[d].TreatedCount, Sample[d].ControlCount,
            Sample[d].TreatedMass / treated / (Sample[d].ControlMass / controls), Sample[d].Gap,
        ];
        return FromLastPeriod with
        {
            Details = new Fields().With(SubExperiments, Experiments.Select(Row))
                .With(IndicatorFit.ObservationCount, Rows).With(IndicatorFit.ClusterCount, Clusters),
            Notes = [.. window.LeftOut(Panel, Layout.Members[CellOf(Experiments[0])])],
        };
    }

    /// <summary>The regression measures each side from its mean over all sub-experiments.</summary>
    protected override Scoring PublishedScoring(int difference, bool treated)
    {
        int cell = CellOf(difference);
        double centre = OfCell[cell].Sum(d => Sample[d].TreatedMass * PlainScoring(d, treated).Centre) / Effects.Weights[cell];
        double factor = Math.Sqrt(ClusterSums.SmallSampleFactor(Clusters, Rows, 2 * Length));
        return new Scoring(factor * PlainScoring(difference, treated).Factor, centre);
    }

    protected override PreTest TestPreTrends(InferenceRun run) => TestLeads(run, Scorings(PlainScoring));
}
