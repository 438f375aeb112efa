using Ceteris.Inference;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.SyntheticControls;

/// <summary>
/// Partially pooled synthetic control for staggered adoption (Ben-Michael, Feller and Rothstein, 2022). Each treated unit gets
/// weights and an intercept of its own, chosen to fit both that unit and the mean of all treated units.
/// </summary>
public sealed record PooledSyntheticControl : Estimator
{
    /// <summary>The estimator with its default options. As in the paper, treated units weigh the same in the average effect.</summary>
    public PooledSyntheticControl() => Aggregation = Aggregation.Units;

    /// <summary>
    /// How far the treated units are pooled: from 0, which fits each alone, to 1, which fits only their average. By default it is chosen
    /// from the data: fit each unit alone, and divide the imbalance of their average by their average imbalance.
    /// </summary>
    [Option(Min = 0, Max = 1, Tunes = true)]
    public double? Nu { get; init; }

    /// <summary>The ridge penalty on the weights. As in R's multisynth, its effect depends on the outcome's units.</summary>
    [Option(Min = 0, Max = 1e12, Tunes = true)]
    public double Lambda { get; init; }

    /// <summary>
    /// The last event time to estimate; by default the last that the latest cohort reaches. A donor must be untreated until one period
    /// after it.
    /// </summary>
    [Option(Min = 0)]
    public int? After { get; init; }

    /// <summary>What to do about gaps in the panel. Whatever is dropped is listed in a warning.</summary>
    public MissingData Missing { get; init; }

    /// <inheritdoc/>
    public override string Name => "pooled-sc";

    internal override NeighborUse NeighborUse => NeighborUse.Check;

    internal override Description Description => new(
        "Partially pooled synthetic control",
        "Partially pooled synthetic control, for staggered adoption.",
        "weighs controls to fit both each treated unit and their average before treatment",
        new(
            "Ben-Michael, Feller and Rothstein, 2022",
            "Ben-Michael, E., Feller, A. and Rothstein, J. (2022). Synthetic controls with staggered adoption. Journal of the Royal " +
            "Statistical Society, Series B, 84(2), 351–381."));

    internal override Detail[] Details =>
        [.. DetailsOf.PooledModel, Detail.Lambda, DonorPool.UnitWeights, Detail.Subgroups, .. base.Details];

    internal override Traits Traits =>
        Traits.Cohorts | Traits.Staggered | Traits.Subgroups | Traits.Clusters | Traits.PlaceboRatios | Traits.ElapsedTime;

    internal override IReadOnlyList<InferenceMethod> InferenceMethods =>
        [InferenceMethod.Calibrated, InferenceMethod.Jackknife, InferenceMethod.Placebo, InferenceMethod.Permutation];

    internal override Note? LongRun(Panel panel) => LongRuns.OfPairs(this, panel);

    internal override Alternatives? AlternativesTo(Estimate estimate) =>
        new(Opt.Nu.Name, "degree of pooling", [0, 0.25, 0.5, 0.75, 1], nu => this with { Nu = nu });

    internal override Estimator Backdated(Panel panel, int shift, int window) => this with { After = window - 1 };

    internal override FittedModel Solve(Panel panel, FitContext context)
    {
        panel = panel.WithoutAlwaysTreated(Name).Balanced(Name, Missing);
        panel.RequireTreated();
        panel = panel.WithoutAlwaysTreated(Name);
        panel.RequireControls(Name);
        return new PooledModel(this, panel, context);
    }
}
