namespace Ceteris.Numerics;

/// <summary>
/// Exact quantile regression, by descent along the edges between the fits that pass through as many points as there are regressors
/// (Bloomfield and Steiger, 1980). It suits problems of some hundreds of rows.
/// </summary>
internal static class QuantileRegression
{
    private const double Negligible = 1e-10;

    /// <summary>The coefficients at a quantile. A regressor that repeats the earlier ones gets zero.</summary>
    public static double[] Fit(double[][] regressors, double[] outcomes, double quantile)
    {
        // Each edge is a direction for the coefficients, followed by what it does to the fitted values.
        int count = regressors.Length;
        double[][] edges = [.. regressors.Select(double[] (values, k) => [.. regressors.Select((_, j) => j == k ? 1.0 : 0), .. values])];
        double[] sizes = Array.ConvertAll(regressors, Length), coefficients = new double[count], residuals = [.. outcomes];
        var isDropped = new bool[count];
        for (int step = 0, idle = 0; idle < count; step++)
        {
            int k = step % count;
            double[] change = edges[k][count..];
            isDropped[k] |= step < count && Length(change) <= Negligible * sizes[k];
            int row = isDropped[k] ? -1 : BestRow(change, residuals, quantile);
            double length = row < 0 ? 0 : residuals[row] / change[row];
            double[] moved = [.. residuals.Select((residual, i) => i == row ? 0 : residual - (length * change[i]))];
            if (row < 0 || (step >= count && !(Loss(moved, quantile) < (1 - Negligible) * Loss(residuals, quantile))))
            {
                idle++;
                continue;
            }

            // The other edges must now keep the fit through this row.
            (residuals, idle) = (moved, 0);
            Kernels.AddScaled(coefficients, length, edges[k].AsSpan(..count));
            foreach (double[] other in edges.Where(other => other != edges[k]))
            {
                Kernels.AddScaled(other, -other[count + row] / change[row], edges[k]);
                other[count + row] = 0;
            }
        }

        return coefficients;
    }

    private static double Length(double[] values) => Math.Sqrt(Kernels.Dot(values, values));

    private static double Loss(double[] residuals, double quantile) =>
        residuals.Sum(residual => residual * (residual < 0 ? quantile - 1 : quantile));

    /// <summary>The row whose residual is zero where the loss along an edge is least: a weighted quantile of the rows' steps.</summary>
    private static int BestRow(double[] change, double[] residuals, double quantile)
    {
        double least = Negligible * Length(change);
        int[] rows = [.. Enumerable.Range(0, change.Length).Where(i => Math.Abs(change[i]) > least).OrderBy(i => residuals[i] / change[i])];
        double slope = -rows.Sum(i => change[i] * (change[i] > 0 ? quantile : quantile - 1));
        foreach (int row in rows)
        {
            slope += Math.Abs(change[row]);
            if (slope >= 0)
            {
                return row;
            }
        }

        return rows.LastOrDefault(-1);
    }
}
