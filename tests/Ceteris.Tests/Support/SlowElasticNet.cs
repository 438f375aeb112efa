namespace Ceteris.Tests.Support;

/// <summary>The elastic net by coordinate descent run to a standstill, which shares nothing with the product's active set.</summary>
internal static class SlowElasticNet
{
    /// <summary>Minimises |y - Σ b_j x_j|² + λ ((1 - α) / 2 |b|² + α |b|₁).</summary>
    public static double[] Solve(double[][] regressors, double[] y, double lambda, double alpha)
    {
        double[] b = new double[regressors.Length], residual = [.. y], squares = [.. regressors.Select(x => x.Sum(value => value * value))];
        for (double moved = 1; moved > 1e-13;)
        {
            moved = 0;
            for (int j = 0; j < b.Length; j++)
            {
                double pull = squares[j] * b[j];
                for (int t = 0; t < y.Length; t++)
                {
                    pull += regressors[j][t] * residual[t];
                }

                double step = (Math.Sign(pull) * Math.Max(
                    0, Math.Abs(pull) - (lambda * alpha / 2)) / (squares[j] + (lambda * (1 - alpha) / 2))) - b[j];
                for (int t = 0; t < y.Length; t++)
                {
                    residual[t] -= step * regressors[j][t];
                }

                (b[j], moved) = (b[j] + step, Math.Max(moved, Math.Abs(step)));
            }
        }

        return b;
    }
}
