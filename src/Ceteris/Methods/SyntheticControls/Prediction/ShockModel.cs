using Ceteris.Numerics;

namespace Ceteris.SyntheticControls;

/// <summary>The mean and the spread of a period's own shock, given some regressors (Cattaneo, Feng and Titiunik, 2021).</summary>
internal sealed class ShockModel
{
    private const double NormalQuartileRange = 1.34;

    private readonly double[] _mean, _logVariance, _scale;
    private readonly double _quartileRange;

    /// <param name="rows">The regressors of each period before treatment, with a constant.</param>
    /// <param name="shocks">The synthetic control's gaps in those periods.</param>
    public ShockModel(double[][] rows, double[] shocks)
    {
        double[] Less(double[] values, double[] coefficients) =>
            [.. values.Select((value, t) => value - Kernels.Dot(rows[t], coefficients))];
        _mean = Regress(rows, shocks);
        Residuals = Less(shocks, _mean);
        _logVariance = Regress(rows, Array.ConvertAll(Residuals, residual => Math.Log(residual * residual)));

        // The quartiles are those of a model of location and scale.
        double[][] columns = [.. rows[0].Select((_, k) => Array.ConvertAll(rows, row => row[k]))];
        double[] centred = Less(Residuals, QuantileRegression.Fit(columns, Residuals, 0.5));
        _scale = QuantileRegression.Fit(columns, Array.ConvertAll(centred, Math.Abs), 0.5);
        double[][] scales = [Array.ConvertAll(rows, row => Kernels.Dot(row, _scale))];
        _quartileRange = QuantileRegression.Fit(scales, centred, 0.75)[0] - QuantileRegression.Fit(scales, centred, 0.25)[0];
    }

    /// <summary>The shocks less their fitted means.</summary>
    public double[] Residuals { get; }

    public double Mean(double[] row) => Kernels.Dot(row, _mean);

    /// <summary>The smaller of two estimates. A residual of exactly zero has no logarithm, which leaves the second.</summary>
    public double Deviation(double[] row) => double.MinNumber(
        Math.Exp(Kernels.Dot(row, _logVariance) / 2), Math.Abs(_quartileRange * Kernels.Dot(row, _scale)) / NormalQuartileRange);

    private static double[] Regress(double[][] rows, double[] outcomes)
    {
        var fit = new LeastSquares(rows[0].Length);
        foreach ((double[] row, double outcome) in rows.Zip(outcomes))
        {
            fit.Add(row, outcome);
        }

        fit.Solve();
        return fit.Coefficients;
    }
}
