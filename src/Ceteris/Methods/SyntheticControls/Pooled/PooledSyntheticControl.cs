using Ceteris.Inference;
using Ceteris.Messages;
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
    /// The share of the objective that goes to the fit of the mean, from 0 for separate fits to 1. By default it is the imbalance
    /// of the mean over the mean imbalance, under separate fits.
    /// </summary>
    public double? Nu { get; init; }

    /// <summary>The ridge on the weights.</summary>
    public double Lambda { get; init; }

    /// <summary>The last event time to estimate; by default the last that the latest cohort reaches.</summary>
    public int? After { get; init; }

    /// <summary>What to do about gaps in the panel.</summary>
    public MissingData Missing { get; init; }

    /// <inheritdoc/>
    public override string Name => "pooled-sc";

    internal override string Title => "Partially pooled synthetic control";

    internal override Traits Traits =>
        Traits.Cohorts | Traits.Staggered | Traits.Subgroups | Traits.Clusters | Traits.PlaceboRatios | Traits.ElapsedTime;

    internal override IReadOnlyList<InferenceMethod> InferenceMethods =>
        [InferenceMethod.Calibrated, InferenceMethod.Jackknife, InferenceMethod.Placebo, InferenceMethod.Permutation];

    internal override void ValidateOptions()
    {
        InvalidOptionException.ThrowUnless(Nu is null or (>= 0 and <= 1), $"--nu must be from 0 to 1, but is {Phrase.Exact(Nu ?? 0)}.");
        InvalidOptionException.ThrowUnless(Lambda is >= 0 and <= 1e12, $"--lambda must be from 0 to 1e12, but is {Phrase.Exact(Lambda)}.");
        InvalidOptionException.ThrowUnless(After is null or >= 0, $"--after must be 0 or more, but is {After}.");
    }

    internal override Fields Settings() =>
        new Fields().With("nu", Nu).With("lambda", Lambda).With("after", After).With("missing", Phrase.Word(Missing));

    internal override Note? LongRun(Panel panel) => LongRuns.OfPairs(this, panel);

    internal override FittedModel Solve(Panel panel, FitContext context)
    {
        panel = panel.WithoutAlwaysTreated(Name).Balanced(Name, Missing);
        panel.RequireTreated();
        panel = panel.WithoutAlwaysTreated(Name);
        panel.RequireControls(Name);
        return new PooledModel(this, panel, context);
    }
}
