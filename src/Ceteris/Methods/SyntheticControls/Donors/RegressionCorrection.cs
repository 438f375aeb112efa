using Ceteris.Messages;
using Ceteris.Numerics;

namespace Ceteris.SyntheticControls;

/// <summary>
/// Corrects a synthetic control for what it fails to match. Each period's outcome is regressed on the donors' features, and the
/// difference that the regression predicts from the remaining imbalance is removed, which comes to a change of the weights.
/// </summary>
internal sealed class RegressionCorrection
{
    private readonly double[] _means;

    /// <param name="features">A row for each donor.</param>
    public RegressionCorrection(RowMatrix features)
    {
        _means = new double[features.Columns];
        Kernels.CombineRows(features, [.. Enumerable.Repeat(1.0 / features.Rows, features.Rows)], _means);
        Centred = Kernels.RowsLess(features, _means, new RowMatrix());
        Regression = new RidgeRegression(Centred);
    }

    /// <summary>The features less their means over the donors.</summary>
    public RowMatrix Centred { get; }

    public RidgeRegression Regression { get; }

    /// <summary>The correction by least squares, which needs more donors than it has coefficients.</summary>
    public static RegressionCorrection Unpenalized(RowMatrix features, string noun) => features.Rows > features.Columns + 1
        ? new RegressionCorrection(features)
        : throw new DesignException(
            Codes.TooFewControls,
            $"{Opt.BiasCorrection} regresses on {Phrase.Count(features.Columns, noun)}, so it needs at least {features.Columns + 2} " +
            $"donors, but there are {features.Rows}. Use augmented-sc, whose ridge lifts that limit.");

    /// <summary>The treated features less the weighted donors'.</summary>
    public double[] Imbalance(ReadOnlySpan<double> treated, double[] weights)
    {
        double[] imbalance = new double[_means.Length], matched = new double[_means.Length];
        Kernels.Difference(treated, _means, imbalance);
        Kernels.CombineRows(Centred, weights, matched);
        Kernels.AddScaled(imbalance, -1, matched);
        return imbalance;
    }

    /// <summary>The corrected weights, which still sum to one but may be negative.</summary>
    public double[] Correct(ReadOnlySpan<double> treated, double[] weights, double lambda = 0)
    {
        double[] corrected = Regression.ObservationWeights(Imbalance(treated, weights), lambda);

        // The change sums to zero but for rounding, which a high level of the outcome would magnify.
        System.Numerics.Tensors.TensorPrimitives.Subtract(corrected, Kernels.Mean(corrected), corrected);
        Kernels.AddScaled(corrected, 1, weights);
        return corrected;
    }
}
