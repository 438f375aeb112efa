using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace Ceteris.Inference;

/// <summary>Intervals, each with the p-value of the test that it inverts.</summary>
internal static class Intervals
{
    /// <summary>The multiple of a standard error that a two-sided interval spans, by Student's t or else the normal law.</summary>
    public static double CriticalValue(double level, double? freedom = null) => freedom is { } df
        ? StudentT.InvCDF(0, 1, df, (1 + level) / 2)
        : Normal.InvCDF(0, 1, (1 + level) / 2);

    /// <summary>The estimate give or take <paramref name="critical"/> standard errors; the estimate alone if the variance is NaN.</summary>
    public static Effect Symmetric(double value, double variance, double critical, double? freedom = null)
    {
        if (!double.IsFinite(variance))
        {
            return new Effect(value);
        }

        double error = Math.Sqrt(Math.Max(0, variance)), z = value == 0 ? 0 : Math.Abs(value) / error;
        return new Effect(value)
        {
            StandardError = error,
            Lower = value - (critical * error),
            Upper = value + (critical * error),
            PValue = double.IsInfinity(z) ? 0
                : freedom is { } df ? 2 * StudentT.CDF(0, 1, df, -z)
                : SpecialFunctions.Erfc(z / Math.Sqrt(2)),
        };
    }

    /// <summary>
    /// The interval between two order statistics of the sorted draws, which leaves out zero exactly when the p-value is at
    /// most 1 - <paramref name="level"/>. It has no ends if there are too few draws to reach that level.
    /// </summary>
    public static Effect Percentile(double value, double variance, ReadOnlySpan<double> sorted, double level)
    {
        int rank = TailRank(sorted.Length, level), below = 0, above = 0;
        foreach (double draw in sorted)
        {
            below += draw <= 0 ? 1 : 0;
            above += draw >= 0 ? 1 : 0;
        }

        return new Effect(value)
        {
            StandardError = Math.Sqrt(variance),
            Lower = rank > 0 ? sorted[rank - 1] : null,
            Upper = rank > 0 ? sorted[^rank] : null,
            PValue = Math.Min(1, 2.0 * (Math.Min(below, above) + 1) / (sorted.Length + 1)),
        };
    }

    /// <summary>The rank, from either end, of the draws that bound a percentile interval; 0 if none does.</summary>
    public static int TailRank(int draws, double level) => (int)Math.Floor(((1 - level) / 2 * (draws + 1)) + 1e-9);
}
