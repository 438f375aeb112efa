using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Quantiles;

/// <summary>
/// A method that estimates the whole distribution that the treated would have had without treatment. The effect at a quantile is
/// the difference between two distributions there, and not the effect on any one unit. The result's details list them as
/// <c>quantileEffects</c>.
/// </summary>
public abstract record QuantileEstimator : Estimator
{
    private const int MostQuantiles = 999;

    private protected QuantileEstimator()
    {
    }

    /// <summary>The probabilities at which to report effects, each between 0 and 1; by default 0.1, 0.2 and so on to 0.9.</summary>
    public IReadOnlyList<double> Quantiles { get; init; } = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9];

    internal override IReadOnlyList<InferenceMethod> InferenceMethods => [InferenceMethod.Bootstrap];

    /// <summary>The <see cref="Quantiles"/> in order, each once.</summary>
    internal double[] Probabilities => [.. Quantiles.Distinct().Order()];

    internal override string WhyNot(InferenceMethod method) =>
        method == InferenceMethod.Jackknife ? ": the jackknife is inconsistent for quantiles" : "";

    internal override void ValidateOptions()
    {
        InvalidOptionException.ThrowUnless(
            Quantiles is { Count: > 0 and <= MostQuantiles }, $"--quantiles must list from 1 to {MostQuantiles} probabilities.");
        foreach (double probability in Quantiles)
        {
            InvalidOptionException.ThrowUnless(
                probability is > 0 and < 1,
                $"--quantiles must lie between 0 and 1, such as 0.25,0.5, but one is {Phrase.Exact(probability)}.");
        }
    }

    internal override Fields Settings() => new Fields().With("quantiles", Probabilities);
}
