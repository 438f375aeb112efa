using MathNet.Numerics.LinearAlgebra;

namespace Ceteris.Tests.Experiments;

/// <summary>The roll-out's regression with every dummy written out. Rows run period by period.</summary>
internal static class SlowRollout
{
    /// <summary>The lags come first, then any varying covariate, the units, the periods, and any fixed trait by period.</summary>
    public static Matrix<double> Regressors(
        int[] starts, int periods, int lags, Func<int, int, double> varying = null, Func<int, double> trait = null)
    {
        int[] units = [.. Enumerable.Range(0, starts.Length)], later = [.. Enumerable.Range(lags + 1, periods - lags - 1)];
        return Matrix<double>.Build.DenseOfRowArrays(Enumerable.Range(lags, periods - lags).SelectMany(t => units.Select(double[] (i) =>
        [
            .. Enumerable.Range(0, lags + 1).Select(lag => t - lag >= starts[i] ? 1.0 : 0),
            .. varying is null ? [] : new[] { varying(i, t) },
            .. units.Select(unit => unit == i ? 1.0 : 0),
            .. later.Select(s => s == t ? 1.0 : 0),
            .. trait is null ? [] : later.Select(s => s == t ? trait(i) : 0),
        ])));
    }

    public static Vector<double> Outcomes(IEnumerable<Row> rows, int lags) =>
        Vector<double>.Build.DenseOfEnumerable(rows.Where(row => row.T >= lags).OrderBy(row => (row.T, row.I)).Select(row => row.Outcome));
}
