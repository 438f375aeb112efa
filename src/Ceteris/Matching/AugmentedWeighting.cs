using Ceteris.Inference;

namespace Ceteris.Matching;

/// <summary>
/// Corrects a regression's prediction by its residuals, weighted by the propensity score (Robins, Rotnitzky and Zhao, 1994).
/// It is consistent if either the regression or the logit is right.
/// </summary>
public sealed record AugmentedWeighting : UnconfoundedEstimator
{
    /// <inheritdoc/>
    public override string Name => "aipw";

    internal override string Title => "Augmented inverse probability weighting";

    internal override Adjusted Adjust(TwoArms arms, FitContext context)
    {
        PropensityScore score = arms.OverlappingScore();
        double[] weights = InverseWeights.Of(arms, score.Scores);
        Dictionary<bool, ArmRegression> regressions = arms.Donors.ToDictionary(arm => arm, arm => ArmRegression.Of(arms, arm));
        OutcomeEffect[] effects =
            arms.Each(outcomes => OutcomeEffect.Augmented(arms, outcomes, weights, arm => new(regressions[arm].Predict(outcomes))));
        return new Adjusted(effects, weights).With(score);
    }
}
