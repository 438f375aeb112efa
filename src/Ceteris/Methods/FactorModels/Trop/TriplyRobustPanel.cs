using Ceteris.Inference;
using Ceteris.Results;

namespace Ceteris.FactorModels;

/// <summary>What <see cref="TriplyRobustPanel"/> does with the treated cells.</summary>
public enum TreatedCells
{
    /// <summary>Fits them too, with one effect for all, and so assumes that the effect is constant.</summary>
    Fit,

    /// <summary>Leaves them out and imputes them, which lets the effect differ by unit and period.</summary>
    Omit,
}

/// <summary>
/// The triply robust panel estimator (Athey, Imbens, Qu and Viviano, 2025): fixed effects and a low-rank matrix, fitted with
/// weights that favour units like the treated ones and periods near the treatment. Placebo runs tune what is not given.
/// </summary>
public sealed record TriplyRobustPanel : FactorEstimator
{
    /// <inheritdoc/>
    public override string Name => "trop";

    /// <summary>
    /// How fast a unit's weight falls with its distance from the treated mean, in standard deviations of the outcome; by default tuned.
    /// </summary>
    [Option(Min = 0, Max = 100, Tunes = true)]
    public double? UnitDecay { get; init; }

    /// <summary>How fast a period's weight falls with its distance from the middle of the treated periods; by default tuned.</summary>
    [Option(Min = 0, Max = 100, Tunes = true)]
    public double? TimeDecay { get; init; }

    /// <summary>
    /// The penalty on the nuclear norm, beside the weighted sum of squares of the standardised outcome; by default tuned.
    /// </summary>
    [Option(Above = 0, Tunes = true)]
    public double? Lambda { get; init; }

    /// <summary>
    /// Whether the treated cells are left out of the fit and imputed, as in the paper, or fitted with one constant effect.
    /// </summary>
    public TreatedCells TreatedCells { get; init; } = TreatedCells.Omit;

    /// <summary>The number of placebo runs that tuning compares its candidates on; by default 10.</summary>
    [Option(Min = 2, Max = 1000)]
    public int? TuningRuns { get; init; }

    internal override Description Description => new(
        "Triply robust panel estimator",
        "The triply robust estimator: unit weights, time weights and a low-rank matrix.",
        "predicts the treated cells from a matrix of low rank, fitted with more weight on similar units and nearby periods",
        new(
            "Athey et al., 2025",
            "Athey, S., Imbens, G., Qu, Z. and Viviano, D. (2025). Triply robust panel estimators. arXiv:2508.21536."));

    internal override Detail[] Details =>
        [.. DetailsOf.TropTuner, Detail.Lambda, .. DetailsOf.PenalizedImputer, Detail.FactorPaths, Detail.Loadings, .. base.Details];

    internal override FitScope Scope => TreatedCells == TreatedCells.Fit ? FitScope.All : FitScope.Untreated;

    internal override void ValidateOptions()
    {
        base.ValidateOptions();

        InvalidOptionException.ThrowUnless(
            TuningRuns is null || UnitDecay is null || TimeDecay is null || Lambda is null,
            $"{Opt.UnitDecay}, {Opt.TimeDecay} and {Opt.Lambda} leave nothing to tune, so they cannot go with {Opt.TuningRuns}.");
    }

    internal override Note? LongRun(Panel panel) =>
        (UnitDecay, TimeDecay, Lambda) is (not null, not null, not null) ? null
            : LongRuns.OfSearch(this, panel, $"Giving {Opt.UnitDecay}, {Opt.TimeDecay} and {Opt.Lambda}");

    internal override Alternatives? AlternativesTo(Estimate estimate) => Alternatives.Penalties(estimate, lambda => this with
    {
        Lambda = lambda,
        UnitDecay = estimate.Tuned(TropTuner.UnitDecay),
        TimeDecay = estimate.Tuned(TropTuner.TimeDecay),
        TuningRuns = null,
    });

    internal override Tuning Tune(Sample whole, FitContext context) => new TropTuner(this, whole, context).Choose();
}
