using Ceteris.Inference;
using Ceteris.Results;

namespace Ceteris.Matching;

/// <summary>What the methods that weigh by the propensity score share.</summary>
internal static class InverseWeights
{
    public static TableDetail ScoreCoefficients => new(["variable", "coefficient"], "The logit of the propensity score.");

    /// <summary>The weights by which each arm stands for the targets. They sum to one in expectation only.</summary>
    public static double[] Of(TwoArms arms, double[] scores) => arms.Weigh(arm => Array.ConvertAll(
        arms.Rows(arm), row => (arms.ForAll ? 1 : scores[row]) / (arm ? scores[row] : 1 - scores[row]) / arms.Targets.Length));

    /// <summary>A fit with the logit's coefficients and its report.</summary>
    public static Adjusted With(this Adjusted fit, PropensityScore score) => fit with
    {
        Report = score.Logit.Report,
        Details = new Fields().With(fit.Details).With(ScoreCoefficients,
            score.Features.Names.Prepend("(intercept)")
                .Zip(score.Features.Unstandardize(score.Logit.Coefficients), object?[] (name, value) => [name, value])),
    };
}
