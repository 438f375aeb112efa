using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Matching;

/// <summary>
/// Corrects a regression's prediction by its residuals, weighted by the propensity score (Robins, Rotnitzky and Zhao, 1994).
/// It is consistent if either the regression or the logit is right.
/// </summary>
public sealed record AugmentedWeighting : UnconfoundedEstimator
{
    // With fewer units for each coefficient, residuals understate the noise by over a tenth.
    private const int RowsPerCoefficient = 5;

    /// <inheritdoc/>
    public override string Name => "aipw";

    internal override Description Description => new(
        "Augmented inverse probability weighting",
        "Regression and weighting together; right if either is.",
        "corrects a regression by its residuals, weighted by the estimated chance of treatment, and is consistent if either model is " +
        "right",
        new(
            "Bang and Robins, 2005",
            "Bang, H. and Robins, J. M. (2005). Doubly robust estimation in missing data and causal inference models. Biometrics, " +
            "61(4), 962–973."))
    { Example = UsualExample };

    internal override Detail[] CohortDetails => DetailsOf.InverseWeights;

    internal override Adjusted Adjust(TwoArms arms, FitContext context)
    {
        PropensityScore score = arms.OverlappingScore();
        double[] weights = InverseWeights.Of(arms, score.Scores);
        Dictionary<bool, ArmRegression> regressions = arms.Donors.ToDictionary(arm => arm, arm => ArmRegression.Of(arms, arm));
        OutcomeEffect[] effects =
            arms.Each(outcomes => OutcomeEffect.Augmented(arms, outcomes, weights, arm => new(regressions[arm].Predict(outcomes))));
        return new Adjusted(effects, weights) { Notes = [.. Overfitting(arms)] }.With(score);
    }

    private static IEnumerable<Note> Overfitting(TwoArms arms) =>
        arms.Donors.Where(arm => arms.Rows(arm).Length < RowsPerCoefficient * arms.Features.Width).Select(arm => Note.Warning(
            Codes.ManyVariables,
            $"The regression on {Phrase.Count(arms.Variables.Length, "variable")} fits some of the noise of the " +
            $"{Phrase.Count(arms.Rows(arm).Length, TwoArms.Noun(arm))}{arms.Where}, so analytic intervals are too narrow. " +
            "Adjust for fewer variables, or use lagged-regression or residual-balancing."));
}
