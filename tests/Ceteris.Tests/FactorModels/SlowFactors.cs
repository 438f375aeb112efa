using MathNet.Numerics.LinearAlgebra;

namespace Ceteris.Tests.FactorModels;

/// <summary>Plain majorisation with dummy variables and Math.NET's factorisations: slow, and written apart from the product.</summary>
internal static class SlowFactors
{
    /// <summary>The indicators of a row's unit and period.</summary>
    public static IEnumerable<double> TwoWay(Row row, int units, int periods) =>
        Enumerable.Range(0, units + periods).Select(k => k == row.I || k == units + row.T ? 1.0 : 0);

    /// <summary>
    /// Minimises ½ Σ w (y - x'b - L)² plus a penalty on L, given as its proximal map of a singular value and its rank.
    /// The rows are a full panel, and the weights at most one. Returns each row's residual, and b.
    /// </summary>
    public static (double[] Gaps, Vector<double> Coefficients) Fit(
        IReadOnlyList<Row> rows, Func<Row, double> weight, Func<Row, IEnumerable<double>> regressors, Func<int, double, double> shrink)
    {
        int periods = rows.Max(row => row.T) + 1;
        Matrix<double> x = Matrix<double>.Build.DenseOfRows(rows.Select(regressors));
        Vector<double> y = Vector<double>.Build.DenseOfEnumerable(rows.Select(row => row.Outcome));
        Vector<double> w = Vector<double>.Build.DenseOfEnumerable(rows.Select(weight)), low = 0 * y;
        Matrix<double> weighted = x.MapIndexed((i, _, value) => w[i] * value).Transpose();
        var normal = (weighted * x).Svd();
        Matrix<double> solver = normal.U * normal.W.Map(value => value > 1e-10 ? 1 / value : 0) * normal.VT * weighted;
        for (int step = 0; step < 50_000; step++)
        {
            Vector<double> b = solver * (y - low), gaps = y - low - (x * b), target = low + w.PointwiseMultiply(gaps);
            var svd = Matrix<double>.Build.Dense(periods, rows.Count / periods, target.ToArray()).Svd();
            Vector<double> next = Vector<double>.Build.Dense(
                (svd.U * svd.W.MapIndexed((i, j, value) => i == j ? shrink(i, value) : 0) * svd.VT).ToColumnMajorArray());
            if ((next - low).InfinityNorm() < 1e-11)
            {
                return ([.. gaps], b);
            }

            low = next;
        }

        throw new InvalidOperationException("The slow solver did not converge.");
    }

    public static Func<int, double, double> Rank(int factors) => (index, value) => index < factors ? value : 0;

    public static Func<int, double, double> Nuclear(double threshold) => (_, value) => Math.Max(0, value - threshold);
}
