using System.Numerics.Tensors;

namespace Ceteris.Inference;

/// <summary>The placebo errors of one statistic, each moved from the scale of its own set to that of the treated units.</summary>
internal sealed class ScaledPlacebos
{
    // A set's scale is this share misfit and the rest noise, each as a multiple of its mean over the placebos.
    private const double MisfitShare = 0.3;

    // Where placebos fit far better before treatment than after it, the fit says little. This caps its slope on the variance.
    private const double MostSlope = 10;

    private readonly double _leverage;

    /// <param name="meter">Where the statistic lies in a scale.</param>
    /// <param name="errors">Its value in each placebo, or NaN.</param>
    /// <param name="sets">The placebos' scales.</param>
    /// <param name="own">The treated units' scale.</param>
    public ScaledPlacebos(StatisticScale meter, double[] errors, SetScale[] sets, SetScale own)
    {
        int[] known = [.. Enumerable.Range(0, errors.Length).Where(b => double.IsFinite(errors[b]))];
        SetNoise[] ofSets = Array.ConvertAll(known, b => meter.Noise(sets[b]));
        double[] squared = Array.ConvertAll(known, b => errors[b] * errors[b]),
        misfits = Array.ConvertAll(known, b => meter.Misfit(sets[b]));
        double[] noises = Array.ConvertAll(ofSets, set => set.Total), measureds = Array.ConvertAll(ofSets, set => set.Measured);

        (double squares, double noise, double misfit) = (Mean(squared), Mean(noises), Mean(misfits));
        (Count, RootMeanSquare) = (known.Length, Math.Sqrt(squares));
        double slope = Math.Min(MisfitShare * meter.Trust / misfit, MostSlope / squares), noiseShare = 1 - (slope * misfit);
        double Scale(double setNoise, double setMisfit) => (noiseShare * setNoise / noise) + (slope * setMisfit);

        for (int k = 0; k < known.Length; k++)
        {
            squared[k] /= Scale(noises[k], misfits[k]);
        }

        (double untilted, var tilt) = (Mean(squared), new SizeTilt(squared, Array.ConvertAll(ofSets, set => set.SquaredSize)));
        Standardized = new double[errors.Length];
        Array.Fill(Standardized, double.NaN);
        double largest = 0;
        for (int k = 0; k < known.Length; k++)
        {
            double factor = tilt.Factor(ofSets[k].SquaredSize), scale = factor * Scale(noises[k], misfits[k]);
            Standardized[known[k]] = errors[known[k]] / Math.Sqrt(scale);
            (squared[k], largest) = (squared[k] / factor, Math.Max(largest, scale));
        }

        double variance = Mean(squared);
        TensorPrimitives.Divide(Standardized, Math.Sqrt(variance), Standardized);
        Kurtosis = TensorPrimitives.SumOfSquares<double>(squared) / known.Length / (variance * variance);

        // The allowance shrinks every set towards the usual one. No placebo vouches for that beyond the noisiest of them.
        (SetNoise treated, double treatedMisfit) = (meter.Noise(own), meter.Misfit(own));
        double unshrunk = Mean(measureds) is var measured and > 0
            ? noiseShare * Math.Max(0, treated.Measured - TensorPrimitives.Max<double>(measureds)) * ((1 / measured) - (1 / noise))
            : 0;
        double ownScale = Scale(treated.Total, treatedMisfit);
        Variance = Math.Max(variance * tilt.Factor(treated.SquaredSize) * ownScale, unshrunk > 0 ? untilted * (ownScale + unshrunk) : 0);
        _leverage = tilt.Leverage(treated.SquaredSize);
        LeastVariance = treatedMisfit * Math.Min(1, squares / misfit);
        Extrapolated = Math.Max(0, 1 - (variance * largest / Math.Max(Variance, LeastVariance)));
    }

    /// <summary>The number of placebos that have the statistic.</summary>
    public int Count { get; }

    /// <summary>The size of the errors as they were.</summary>
    public double RootMeanSquare { get; }

    /// <summary>The errors over their sets' scales, with a mean square of one.</summary>
    public double[] Standardized { get; }

    public double Kurtosis { get; }

    /// <summary>The mean square of the errors on the treated units' scale.</summary>
    public double Variance { get; }

    /// <summary>
    /// The treated units' own misfit, less in so far as the placebos' errors are smaller than theirs. It holds where the treated
    /// units lie outside all controls, so that no placebo is like them.
    /// </summary>
    public double LeastVariance { get; }

    /// <summary>The share of the treated units' variance that lies beyond every placebo's, and so rests on their own past alone.</summary>
    public double Extrapolated { get; }

    /// <summary>A variance from m values of kurtosis k is as precise as a normal one with 2m / (k - 1) degrees of freedom.</summary>
    public double Freedom(double controls) =>
        Math.Max(CalibratedInference.LeastFreedom, 2 * Math.Min(controls, Count) / (Math.Max(3, Kurtosis) - 1) / (1 + _leverage));

    /// <summary>The errors, with this mean square.</summary>
    public double[] WithVariance(double variance) => Array.ConvertAll(Standardized, error => error * Math.Sqrt(variance));

    private static double Mean(double[] values) => values.Length < 2 ? double.NaN : TensorPrimitives.Sum<double>(values) / values.Length;
}
