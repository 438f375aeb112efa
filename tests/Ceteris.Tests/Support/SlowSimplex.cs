using MathNet.Numerics.LinearAlgebra;

namespace Ceteris.Tests.Support;

/// <summary>The simplex problem solved by trying every support, which shares nothing with the product's solver.</summary>
internal static class SlowSimplex
{
    /// <summary>Minimises |Σ w_j a_j - b|² + η Σ w_j² / c_j, with a free intercept if asked, for up to a dozen columns.</summary>
    public static double[] Solve(double[][] columns, double[] target, double ridge, bool intercept, double[] counts = null)
    {
        Vector<double>[] points = [.. columns.Select(column => Vector<double>.Build.Dense(column) - Vector<double>.Build.Dense(target))];
        Matrix<double> p = Matrix<double>.Build.DenseOfRowVectors(points.Select(point => intercept ? point - point.Average() : point));
        Matrix<double> gram = p.TransposeAndMultiply(p)
            + Matrix<double>.Build.DenseDiagonal(columns.Length, columns.Length, j => ridge / (counts?[j] ?? 1));
        (double least, double[] best) = (double.PositiveInfinity, null);
        for (int mask = 1; mask < 1 << columns.Length; mask++)
        {
            int[] support = [.. Enumerable.Range(0, columns.Length).Where(j => ((mask >> j) & 1) == 1)];
            Matrix<double> part = Matrix<double>.Build.Dense(support.Length, support.Length, (i, j) => gram[support[i], support[j]]);
            Vector<double> weights = part.LU().Solve(Vector<double>.Build.Dense(support.Length, 1));
            weights /= weights.Sum();
            if (weights.All(weight => weight >= 0) && weights * part * weights < least)
            {
                (least, best) = (weights * part * weights, new double[columns.Length]);
                Array.ForEach(support, j => best[j] = weights[Array.IndexOf(support, j)]);
            }
        }

        return best;
    }
}
