using System.Runtime.CompilerServices;
using Ceteris.Inference;
using Ceteris.Numerics;

namespace Ceteris.DifferenceInDifferences;

/// <summary>The factors on the clusters' residuals in each draw of the wild bootstrap: every pattern, if no more were asked for.</summary>
internal sealed class WildDraws
{
    // Two signs give fewer clusters than this too few patterns, so they get the six points of Webb (2023).
    private const int FewestForSigns = 12, DrawsAtOnce = 256;
    private const long MostNumbers = 200_000_000;

    private static readonly double[] Signs = [-1, 1];
    private static readonly double[] WebbsPoints = [-Math.Sqrt(1.5), -1, -Math.Sqrt(0.5), Math.Sqrt(0.5), 1, Math.Sqrt(1.5)];

    public WildDraws(InferenceRun run)
    {
        int[] order = run.Clusters.DrawOrder;
        double[] points = (AreWebbs = order.Length < FewestForSigns) ? WebbsPoints : Signs;
        double patterns = Math.Pow(points.Length, order.Length);
        bool takesAll = patterns <= run.Options.Replications;
        Count = takesAll ? (int)Math.Round(patterns) : run.Options.Replications;
        Resampler.RequireRoom(Count, order.Length, MostNumbers);
        RowMatrix[] batches = Batches =
            [.. Enumerable.Range(0, Count).Chunk(DrawsAtOnce).Select(b => new RowMatrix(b.Length, order.Length))];
        new DrawLoop("wild", Count).Run(run.Context, () => (index, random) =>
        {
            int digits = index;
            foreach (int cluster in order)
            {
                batches[index / DrawsAtOnce][index % DrawsAtOnce, cluster] =
                    points[takesAll ? digits % points.Length : random.NextIndex(points.Length)];
                digits /= points.Length;
            }

            return true;
        });
    }

    public int Count { get; }

    public bool AreWebbs { get; }

    /// <summary>A row for each draw, and a column for each cluster.</summary>
    public RowMatrix[] Batches { get; }
}

/// <summary>
/// The wild cluster bootstrap of one statistic with the null imposed (Cameron, Gelbach and Miller, 2008). If the estimate lies δ above
/// the null, a draw's estimate is linear in δ and its variance quadratic, so five numbers a draw test every null (Roodman et al., 2019).
/// </summary>
internal sealed class WildTest
{
    // A draw that gives all clusters one factor has the estimate's own t-statistic, but for rounding, and does not count.
    private const double Tie = 1 + 1e-9;
    private const double FirstStep = 0.25, Growth = 1.1, Furthest = 1e4;
    private const int Halvings = 45;

    private readonly (double Estimate, double Slope, double Variance, double Cross, double Curve)[] _draws;
    private readonly double _error;

    [MethodImpl(Kernels.Hot)]
    public WildTest(StatisticParts parts, WildDraws draws)
    {
        // Under the null the residuals are u + δa / a′a.
        double total = Kernels.Sum(parts.Squares);
        double[] shares = Array.ConvertAll(parts.Squares, square => square / total);
        RowMatrix atZero = Scores(parts.TimesLoadings(parts.Scores), 1, parts.Influences);
        RowMatrix perUnit = Scores(parts.TimesLoadings(parts.Loadings), 1 / total, shares), fixedPart = new(), movingPart = new();
        _error = Math.Sqrt(Kernels.Dot(parts.Influences, parts.Influences));
        _draws = new (double, double, double, double, double)[draws.Count];
        int next = 0;
        foreach (RowMatrix batch in draws.Batches)
        {
            MatrixProduct.Multiply(batch, atZero, fixedPart);
            MatrixProduct.Multiply(batch, perUnit, movingPart);
            for (int b = 0; b < batch.Rows; b++)
            {
                ReadOnlySpan<double> factors = batch.Row(b), x = fixedPart.Row(b), y = movingPart.Row(b);
                _draws[next++] = (
                    Kernels.Dot(factors, parts.Influences), Kernels.Dot(factors, shares), Kernels.Dot(x, x), 2 * Kernels.Dot(x, y),
                    Kernels.Dot(y, y));
            }
        }
    }

    /// <summary>The estimate, with the p-value of zero and the values that the test does not reject.</summary>
    public Effect Invert(double value, double level) => new(value)
    {
        Lower = value - Reach(1, 1 - level),
        Upper = value - Reach(-1, 1 - level),
        PValue = PValue(value),
    };

    /// <summary>What the factor of the cluster of each row adds to the score of the cluster of each column.</summary>
    private static RowMatrix Scores(RowMatrix fitted, double scale, double[] own)
    {
        for (int g = 0; g < own.Length; g++)
        {
            System.Numerics.Tensors.TensorPrimitives.Multiply(fitted.Row(g), -scale, fitted.Row(g));
            fitted[g, g] += own[g];
        }

        return fitted;
    }

    /// <summary>The share of draws whose t-statistic is further out. So many draws cannot show a share under one of them.</summary>
    [MethodImpl(Kernels.Hot)]
    private double PValue(double distance)
    {
        (double t, int beyond) = (Tie * distance / _error, 0);
        foreach ((double estimate, double slope, double variance, double cross, double curve) in _draws)
        {
            double drawn = estimate + (distance * slope);
            beyond += drawn * drawn > t * t * (variance + (distance * (cross + (distance * curve)))) ? 1 : 0;
        }

        return distance == 0 ? 1 : (double)Math.Max(1, beyond) / _draws.Length;
    }

    /// <summary>Steps out until the test rejects, and then bisects; nothing if it never does.</summary>
    private double? Reach(int direction, double size)
    {
        bool Rejects(double errors) => PValue(direction * errors * _error) <= size + 1e-12;
        double inside = 0, outside = FirstStep;
        for (; !Rejects(outside); (inside, outside) = (outside, Math.Max(outside + FirstStep, Growth * outside)))
        {
            if (outside > Furthest)
            {
                return null;
            }
        }

        for (int k = 0; k < Halvings; k++)
        {
            double middle = (inside + outside) / 2;
            (inside, outside) = Rejects(middle) ? (inside, middle) : (middle, outside);
        }

        return direction * inside * _error;
    }
}
