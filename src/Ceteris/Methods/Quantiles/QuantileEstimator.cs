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

    /// <summary>The probabilities at which to report effects.</summary>
    [Option(Above = 0, Below = 1, InEffect = nameof(Probabilities))]
    public IReadOnlyList<double> Quantiles { get; init; } = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9];

    internal override IReadOnlyList<InferenceMethod> InferenceMethods => [InferenceMethod.Bootstrap];

    internal override string WhyLeadsTestNothing => "compares whole distributions, and does not assume parallel trends in their means";

    internal override Detail[] Details => [Detail.QuantileEffects, .. DetailsOf.QuantileTerms];

    /// <summary>The <see cref="Quantiles"/> in order, each once.</summary>
    internal double[] Probabilities => [.. Quantiles.Distinct().Order()];

    internal override string WhyNot(InferenceMethod method) =>
        method == InferenceMethod.Jackknife ? ": the jackknife is inconsistent for quantiles" : "";

    internal override void ValidateOptions() => InvalidOptionException.ThrowUnless(
        Quantiles is { Count: > 0 and <= MostQuantiles }, $"{Opt.Quantiles} must list from 1 to {MostQuantiles} probabilities.");
}
