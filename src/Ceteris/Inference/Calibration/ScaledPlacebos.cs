namespace Ceteris.Inference;

/// <summary>The placebo errors of one figure, each moved from the scale of its own set to that of the treated units.</summary>
internal sealed class ScaledPlacebos
{
    // A set's scale is this share misfit and the rest noise, each as a multiple of its mean over the placebos.
    private const double MisfitShare = 0.3;

    // Where placebos fit far better before treatment than after it, the fit says little. This caps its slope on the variance.
    private const double MostSlope = 10;

    /// <param name="figure">The figure.</param>
    /// <param name="errors">Its value in each placebo, or NaN.</param>
    /// <param name="sets">The placebos' scales.</param>
    /// <param name="scales">What measured them.</param>
    public ScaledPlacebos(int figure, double[] errors, SetScale[] sets, SetScales scales)
    {
        int[] known = [.. Enumerable.Range(0, errors.Length).Where(b => double.IsFinite(errors[b]))];
        double Mean(Func<int, double> value) => known.Length < 2 ? double.NaN : known.Sum(value) / known.Length;
        (Count, RootMeanSquare) = (known.Length, Math.Sqrt(Mean(b => errors[b] * errors[b])));

        double squares = RootMeanSquare * RootMeanSquare;
        double noise = Mean(b => scales.NoiseOf(figure, sets[b]).Total), misfit = Mean(b => scales.MisfitOf(figure, sets[b]));
        double slope = Math.Min(MisfitShare * scales.TrustOf(figure) / misfit, MostSlope / squares), noiseShare = 1 - (slope * misfit);
        double Scale(SetScale set) => (noiseShare * scales.NoiseOf(figure, set).Total / noise) + (slope * scales.MisfitOf(figure, set));

        // The allowance pulls every set towards the usual one. No placebo vouches for that beyond the noisiest of them.
        double Measured(int b) => scales.NoiseOf(figure, sets[b]).Measured;
        double beyond = Math.Max(0, scales.NoiseOf(figure, scales.Own).Measured - known.Select(Measured).DefaultIfEmpty().Max());
        double unpulled = Mean(Measured) is var measured and > 0 ? noiseShare * beyond * ((1 / measured) - (1 / noise)) : 0;

        double[] ratios = [.. errors.Select((error, b) => error / Math.Sqrt(Scale(sets[b])))];
        double variance = Mean(b => ratios[b] * ratios[b]);
        Standardized = Array.ConvertAll(ratios, ratio => ratio / Math.Sqrt(variance));
        Kurtosis = Mean(b => Math.Pow(Standardized[b], 4));
        Variance = variance * (Scale(scales.Own) + unpulled);
        LeastVariance = scales.MisfitOf(figure, scales.Own) * Math.Min(1, squares / misfit);
        double largest = variance * known.Select(b => Scale(sets[b])).DefaultIfEmpty().Max();
        Extrapolated = Math.Max(0, 1 - (largest / Math.Max(Variance, LeastVariance)));
    }

    /// <summary>The number of placebos that have the figure.</summary>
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

    /// <summary>The errors, with this mean square.</summary>
    public double[] WithVariance(double variance) => Array.ConvertAll(Standardized, error => error * Math.Sqrt(variance));
}
