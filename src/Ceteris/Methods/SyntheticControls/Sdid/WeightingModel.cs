using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.SyntheticControls;

/// <summary>A weighting estimator's fit, and the kinds of inference that it offers.</summary>
internal sealed class WeightingModel : FittedModel
{
    // Above this many units, refits cost minutes and the jackknife's closed form takes over.
    private const int JackknifeAbove = 20_000;

    public WeightingModel(BlockPlan plan, FitContext context)
    {
        (Plan, Panel, Layout) = (plan, plan.Panel, plan.Layout);
        Fits = new BlockFit[plan.Blocks.Length];
        Effects = new EffectTable(plan.Layout);
        if (HasCovariates)
        {
            new CovariateRegression(plan).Check();
        }

        new WeightingRefitter(plan, Fits, holdWeights: false, context.Cancellation).FitWhole(Effects);
    }

    public BlockPlan Plan { get; }

    public BlockFit[] Fits { get; }

    public override bool Converged => Fits.All(fit => fit.Report.Converged);

    public override InferenceMethod DefaultInference =>
        Panel.UnitCount > JackknifeAbove && HasSpreadWeights && !HasCovariates ? InferenceMethod.Jackknife : InferenceMethod.Bootstrap;

    private bool HasCovariates => Panel.Content.Covariates.Length > 0;

    /// <summary>Whether inference with fixed weights has the paper's support, which needs many controls to share the weight.</summary>
    private bool HasSpreadWeights => Plan.Rule.HasIntercept && (Plan.Rule.Ridge || Plan.Rule.Units == Weighting.Uniform);

    public override Findings Describe(Aggregator aggregator, Uncertainty uncertainty) => WeightingFindings.Of(this);

    public override IRefitter CreateRefitter(FitContext context) =>
        new WeightingRefitter(Plan, Fits, holdWeights: false, context.Cancellation);

    public override ClusterTable CreateLeaveOneOut(FitContext context) => HasCovariates
        ? Draw.LeaveOneOut(Panel, new WeightingRefitter(Plan, Fits, holdWeights: true, context.Cancellation))
        : new FixedWeights(Plan, Fits, Effects).LeaveOut;

    public override TreatedSeries CreateSeries(FitContext context) => WeightingSeries.Of(Plan, Fits[0], context.Cancellation);

    public override IReadOnlyDictionary<int, TreatedSeries>? CreateSubgroupSeries(FitContext context) => Layout.SplitsCohorts
        ? Fits.ToDictionary(fit => fit.Block.Subgroup, fit => WeightingSeries.Of(Plan, fit, context.Cancellation))
        : null;

    public override Uncertainty Infer(InferenceMethod method, InferenceRun run)
    {
        Uncertainty found = method switch
        {
            InferenceMethod.Analytic => Analytic(run),
            InferenceMethod.Prediction => PredictionIntervals.Run(run, this),
            _ => base.Infer(method, run),
        };
        return method is not (InferenceMethod.Jackknife or InferenceMethod.Analytic) || HasSpreadWeights ? found : found with
        {
            Notes =
            [
                .. found.Notes,
                Note.Warning(
                    Codes.FixedSparseWeights,
                    $"{Opt.Se.Is(method)} holds the weights fixed, and {Plan.Estimator.Name} puts them on few controls, " +
                    "which inflates the standard errors. Prefer the bootstrap."),
            ],
        };
    }

    /// <summary>The variance over the controls of the same sum of their own gaps. Subgroups with their own controls add theirs.</summary>
    public override double OwnVariance(IReadOnlyList<(int Cell, double Weight)> cells) => Fits
        .Select(fit => (Fit: fit, Contrast: Contrast(fit, cells))).Where(entry => entry.Contrast.Any(weight => weight != 0))
        .GroupBy(entry => entry.Fit.Block.ControlSubgroup).Sum(contrasts => VarianceOverControls([.. contrasts]));

    private double VarianceOverControls((BlockFit Fit, double[] Contrast)[] contrasts)
    {
        int[] controls = contrasts.Select(entry => entry.Fit.Controls).MinBy(units => units.Length)!;
        var sums = new double[controls.Length];
        foreach ((BlockFit fit, double[] contrast) in contrasts)
        {
            for (int j = 0; j < sums.Length; j++)
            {
                sums[j] += Kernels.Dot(contrast, fit.Outcomes.AsSpan((controls[j] * Panel.PeriodCount) + fit.Block.PreFrom));
            }
        }

        return MathNet.Numerics.Statistics.ArrayStatistics.Variance(sums);
    }

    /// <summary>
    /// The weights on a unit's outcomes that give a sum of its gaps. Where levels are matched, its mean level is the baseline.
    /// </summary>
    private double[] Contrast(BlockFit fit, IReadOnlyList<(int Cell, double Weight)> cells)
    {
        var contrast = new double[fit.Synthetic.Length];
        GroupCells last = fit.Block.Groups[^1];
        foreach ((int cell, double weight) in cells.Where(
            c => c.Cell >= fit.Block.Groups[0].FirstCell && c.Cell < last.FirstCell + last.Periods.Length))
        {
            contrast[Layout.Cells[cell].Period - fit.Block.PreFrom] += weight;
        }

        double total = Kernels.Sum(contrast);
        for (int t = 0; t < fit.TimeWeights.Length; t++)
        {
            contrast[t] -= total * (Plan.Rule.HasIntercept ? fit.TimeWeights[t] : 1.0 / fit.TimeWeights.Length);
        }

        return contrast;
    }

    private Uncertainty Analytic(InferenceRun run)
    {
        run.RequireTwoTreated($"{Opt.Se:analytic}");
        string[] lone =
        [
            .. Plan.Blocks.Where(block => block.Groups.Select(cells => Plan.Groups[cells.Group]).Where(group => group.Start == block.Start)
                .SelectMany(group => group.Units).DistinctBy(unit => run.Clusters.OfUnit[unit]).Count() < 2).Select(Plan.NameOf),
        ];
        return lone.Length == 0
            ? ClusterSums.Analytic(run, () => new FixedWeights(Plan, Fits, Effects).Influence)
            : throw new DesignException(
                Codes.OneTreatedUnit,
                $"{Opt.Se:analytic} needs at least two treated {run.Clusters.Noun}s in each cohort, " +
                $"but these have one: {Phrase.List(lone)}.\n" +
                $"Use {Opt.Se:calibrated} or bootstrap, or pick the other cohorts with {Opt.Cohorts}." +
                (Panel.HasStrata() ? $" With {Opt.SubgroupControls:all}, the subgroups of a cohort count together." : ""))
            { Period = lone[0] };
    }
}
