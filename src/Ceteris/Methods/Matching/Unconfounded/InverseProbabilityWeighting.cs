using Ceteris.Inference;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.Matching;

/// <summary>
/// Weighs each arm by a logit's propensity score, as in Hirano, Imbens and Ridder (2003). The standard errors allow for the
/// score being estimated.
/// </summary>
public sealed record InverseProbabilityWeighting : UnconfoundedEstimator
{
    /// <inheritdoc/>
    public override string Name => "ipw";

    /// <summary>
    /// Whether to leave the weights as Horvitz and Thompson have them, not scaled to sum to one in each group. The estimate then depends on
    /// the outcome's level.
    /// </summary>
    public bool RawWeights { get; init; }

    internal override Description Description => new(
        "Inverse probability weighting",
        "Weights from the propensity score.",
        "weighs units by their estimated chance of treatment, so that the groups resemble each other",
        new(
            "Hirano, Imbens and Ridder, 2003",
            "Hirano, K., Imbens, G. W. and Ridder, G. (2003). Efficient estimation of average treatment effects using the estimated " +
            "propensity score. Econometrica, 71(4), 1161–1189."))
    { Example = UsualExample };

    internal override Detail[] CohortDetails => DetailsOf.InverseWeights;

    internal override Adjusted Adjust(TwoArms arms, FitContext context)
    {
        PropensityScore score = arms.OverlappingScore();
        double[] raw = InverseWeights.Of(arms, score.Scores);
        (double treated, double controls) = (Kernels.Sum(raw.At(arms.Rows(true))), Kernels.Sum(raw.At(arms.Rows(false))));
        double[] weights = RawWeights ? raw : [.. raw.Select((weight, row) => weight / (arms.Treated[row] ? treated : controls))];
        return new Adjusted(arms.Each((k, outcomes) => EffectOn(arms, score, weights, RawWeights ? arms.RawOutcome(k) : outcomes)), weights)
            .With(score);
    }

    /// <summary>The derivative of a row's log weight in the logit's index.</summary>
    private static double Elasticity(TwoArms arms, int row, double score) =>
        arms.ForAll ? score - (arms.Treated[row] ? 1 : 0) : arms.Treated[row] ? 0 : 1;

    private OutcomeEffect EffectOn(TwoArms arms, PropensityScore score, double[] weights, double[] outcomes)
    {
        double Mean(bool arm) => Kernels.Dot(weights.At(arms.Rows(arm)), outcomes.At(arms.Rows(arm)));
        (double treated, double controls) = (Mean(true), Mean(false));
        double[] influences = new double[arms.Count], gradient = new double[arms.Features.Width];
        for (int row = 0; row < arms.Count; row++)
        {
            double term = arms.Sign(row) * weights[row] * (outcomes[row] - (RawWeights ? 0 : arms.Treated[row] ? treated : controls));
            Kernels.AddScaled(gradient, term * Elasticity(arms, row, score.Scores[row]), arms.Features.Row(row));
            influences[row] = term - (RawWeights && arms.IsTarget(row) ? (treated - controls) / arms.Targets.Length : 0);
        }

        score.Logit.ApplyInverse(gradient);
        for (int row = 0; row < arms.Count; row++)
        {
            influences[row] += ((arms.Treated[row] ? 1 : 0) - score.Scores[row]) * Kernels.Dot(gradient, arms.Features.Row(row));
        }

        return new OutcomeEffect(treated - controls, influences);
    }
}
