using System.Numerics;
using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>The two passes of a projection on the simplex, without branches. Scores are measured from an origin.</summary>
internal static class Thresholds
{
    private static int Width => Vector<double>.Count;

    /// <summary>The sums of the counts, and of counts times scores, over the scores below a threshold.</summary>
    [MethodImpl(Kernels.Hot)]
    public static (double Count, double Moment) SumsBelow(
        ReadOnlySpan<double> scores, double origin, double threshold, ReadOnlySpan<double> counts)
    {
        Vector<double> totals = default, moments = default, origins = new(origin), thresholds = new(threshold);
        int j = 0;
        for (; j + Width <= scores.Length; j += Width)
        {
            Vector<double> score = new Vector<double>(scores[j..]) - origins;
            Vector<double> count = Vector.LessThan<double>(score, thresholds) & new Vector<double>(counts[j..]);
            totals += count;
            moments += count * score;
        }

        double total = Vector.Sum(totals), moment = Vector.Sum(moments);
        for (; j < scores.Length; j++)
        {
            if (scores[j] - origin < threshold)
            {
                total += counts[j];
                moment += counts[j] * (scores[j] - origin);
            }
        }

        return (total, moment);
    }

    /// <summary>
    /// Subtracts the threshold from the scores, sets each weight to count × scale × max(0, -score),
    /// and returns -Σ weight × score.
    /// </summary>
    [MethodImpl(Kernels.Hot)]
    public static double Weigh(
        Span<double> scores, double origin, double threshold, ReadOnlySpan<double> counts, double scale, Span<double> weights)
    {
        Vector<double> sums = default, origins = new(origin), thresholds = new(threshold);
        int j = 0;
        for (; j + Width <= scores.Length; j += Width)
        {
            Vector<double> score = new Vector<double>(scores[j..]) - origins - thresholds;
            Vector<double> weight = Vector.LessThan<double>(score, default) & (score * -scale * new Vector<double>(counts[j..]));
            score.CopyTo(scores[j..]);
            weight.CopyTo(weights[j..]);
            sums -= weight * score;
        }

        double sum = Vector.Sum(sums);
        for (; j < scores.Length; j++)
        {
            scores[j] = scores[j] - origin - threshold;
            weights[j] = scores[j] < 0 ? scores[j] * -scale * counts[j] : 0;
            sum -= weights[j] * scores[j];
        }

        return sum;
    }
}
