using Ceteris.Inference;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.SyntheticControls;

/// <summary>The fit of <see cref="SequentialSyntheticDid"/>. Its refits keep η.</summary>
internal sealed class SequentialModel : FittedModel
{
    // Remark 3.2 of Arkhangelsky and Samkov.
    private const double RidgeRate = 0.9;

    private readonly double[] _weights;
    private readonly double _eta;

    // For each cohort, the period after the last that the result shows.
    private readonly int[] _ends;

    public SequentialModel(SequentialSyntheticDid estimator, Panel panel, FitContext context)
    {
        (Panel, _weights) = (panel, panel.UnitWeights(estimator.Name));
        _eta = estimator.Eta ?? Math.Sqrt(NoiseVariance() / Math.Pow(panel.UnitCount, RidgeRate));
        _ends = Array.ConvertAll(
            panel.Starts,
            start => estimator.After is { } after ? Math.Min(panel.PeriodCount, panel.EndOfWindow(start, after)) : panel.PeriodCount);
        Dictionary<int, int[]> members = panel.Treated.GroupBy(unit => panel.FirstTreated[unit]).ToDictionary(c => c.Key, c => c.ToArray());
        EffectCell[] cells =
            [.. panel.Starts.SelectMany((start, k) => Enumerable.Range(0, _ends[k]).Select(t => EffectCell.Of(start, t)))];
        Layout = new EffectLayout { Cells = cells, Members = Array.ConvertAll(cells, cell => members[cell.Cohort]) };
        Effects = new EffectTable(Layout);
        CreateRefitter(context).Refit(new Draw(panel.UnitCount), Effects);
    }

    public static Detail<double?> Eta => new("The ridge that the fit used, in the outcome's units.") { Label = "Ridge penalty" };

    /// <summary>The bootstrap moves a cohort's mean only as far as its units differ.</summary>
    public override bool CentresByCohort => true;

    public override IDrawScheme CreateBootstrap(int replications) => new BayesianScheme(Panel.Clusters, replications);

    public override IRefitter CreateRefitter(FitContext context) =>
        new SequentialSolver(Panel, _weights, _ends, _eta, context.Cancellation);

    public override Findings Describe(Aggregator aggregator, Uncertainty uncertainty) => new()
    {
        Baseline = "the time-weighted mean of the gaps before treatment, under the weights of each cohort's first treated period",
        Details = new Fields().With(Eta, _eta),
        Notes = Panel.Starts.Length > 1 ? [] :
        [
            Note.Warning(
                Codes.NoCohortsToWeigh,
                "There is one cohort and one group of controls, so there is nothing to weigh: this is difference-in-differences, and " +
                "assumes parallel trends. sdid weighs the controls one by one."),
        ],
    };

    /// <summary>The variance that unit and period effects leave in the untreated cells.</summary>
    private double NoiseVariance()
    {
        double[] weights = Panel.RegressionWeights(untreatedOnly: true), residuals = new double[weights.Length];
        var effects = new TwoWayEffects(Panel.UnitCount, Panel.PeriodCount);
        effects.Weigh(weights);
        effects.Sweep(Panel.Content.Outcomes, residuals);
        double cells = weights.Count(weight => weight > 0), freedom = Math.Max(1, cells - Panel.UnitCount - effects.Rank);
        return Kernels.WeightedDot(weights, residuals, residuals) / Kernels.Sum(weights) * cells / freedom;
    }
}
