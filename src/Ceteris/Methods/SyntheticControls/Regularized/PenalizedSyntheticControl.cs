using Ceteris.Inference;
using Ceteris.Results;

namespace Ceteris.SyntheticControls;

/// <summary>
/// Penalised synthetic control (Abadie and L'Hour, 2021): each treated unit gets weights of its own, which favour the donors
/// whose past outcomes are close to its own.
/// </summary>
public sealed record PenalizedSyntheticControl : DonorEstimator
{
    /// <summary>The penalty, from 0 for plain synthetic control towards the nearest neighbour; by default cross-validated.</summary>
    [Option(Min = 0, Tunes = true)]
    public double? Lambda { get; init; }

    /// <summary>Whether a regression on the past outcomes corrects for the imbalance that the weights leave.</summary>
    public bool BiasCorrection { get; init; }

    /// <inheritdoc/>
    public override string Name => "penalized-sc";

    internal static Detail<double?> MeanObjective =>
        new("The squared gaps plus the penalty, averaged over the treated units.", "objective");

    internal override Description Description => new(
        "Penalised synthetic control",
        "Synthetic control for each treated unit, from the donors nearest to it.",
        "weighs controls to match each treated unit, preferring those that resemble it themselves",
        new(
            "Abadie and L'Hour, 2021",
            "Abadie, A. and L'Hour, J. (2021). A penalized synthetic control estimator for disaggregated data. Journal of the American " +
            "Statistical Association, 116(536), 1817–1834."));

    internal override Detail[] Details =>
        [Detail.Lambda, MeanObjective, DonorModel.Uncorrected, Detail.PenaltyErrors, DonorPool.UnitWeights, .. base.Details];

    internal override bool FitsEachUnit => true;

    internal override Note? LongRun(Panel panel) => LongRuns.OfPairs(this, panel, pace: 4);

    internal override Alternatives? AlternativesTo(Estimate estimate) =>
        Alternatives.Penalties(estimate, lambda => this with { Lambda = lambda });

    internal override DonorProblem Tune(DonorSample sample, FitContext context) => new PenalizedProblem(this, sample, context.Cancellation);
}
