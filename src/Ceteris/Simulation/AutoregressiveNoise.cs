using Ceteris.Numerics;

namespace Ceteris.Simulation;

/// <summary>Stationary Gaussian noise in which each period depends on the two before it.</summary>
/// <param name="First">The coefficient on the period before.</param>
/// <param name="Second">The coefficient on the period before that.</param>
/// <param name="StandardDeviation">That of one cell.</param>
internal sealed record AutoregressiveNoise(double First, double Second, double StandardDeviation)
{
    private double NextCorrelation => First / (1 - Second);

    /// <summary>
    /// As in the study of Arkhangelsky et al. (2021): least-squares coefficients rounded to two decimals, and the variance at
    /// which the covariance matrix has the Frobenius norm of the residuals' own.
    /// </summary>
    /// <param name="residuals">Unit by unit, with NaN where there is none.</param>
    /// <param name="periods">The length of a unit's row.</param>
    public static AutoregressiveNoise Fit(double[] residuals, int periods)
    {
        var regression = new LeastSquares(2);
        for (int cell = 0; cell < residuals.Length; cell++)
        {
            if (cell % periods >= 2 && !double.IsNaN(residuals[cell] + residuals[cell - 1] + residuals[cell - 2]))
            {
                regression.Add([residuals[cell - 1], residuals[cell - 2]], residuals[cell]);
            }
        }

        regression.Solve();

        // Outside this triangle the process would not be stationary.
        double second = Math.Clamp(Math.Round(regression.Coefficients[1], 2), -0.98, 0.98);
        double first = Math.Clamp(Math.Round(regression.Coefficients[0], 2), second - 0.99, 0.99 - second);

        // Adding zero turns the -0 of rounding into 0.
        var shape = new AutoregressiveNoise(first + 0.0, second + 0.0, 1);
        return shape with { StandardDeviation = Math.Sqrt(CovarianceNorm(residuals, periods) / shape.CorrelationNorm(periods)) };
    }

    /// <summary>Noise without correlation whose covariance matrix has the same Frobenius norm.</summary>
    public AutoregressiveNoise Uncorrelated(int periods) =>
        new(0, 0, StandardDeviation * Math.Sqrt(CorrelationNorm(periods) / Math.Sqrt(periods)));

    public void Fill(Span<double> series, RandomStream random)
    {
        double next = NextCorrelation, afterNext = (First * next) + Second;
        double fresh = StandardDeviation * Math.Sqrt(1 - (First * next) - (Second * afterNext));
        random.FillAutoregressive(series[..2], next);
        series[0] *= StandardDeviation;
        series[1] *= StandardDeviation;
        for (int t = 2; t < series.Length; t++)
        {
            series[t] = (First * series[t - 1]) + (Second * series[t - 2]) + (fresh * random.NextNormal());
        }
    }

    /// <summary>Each pair of periods averages over the units that have both.</summary>
    private static double CovarianceNorm(double[] residuals, int periods)
    {
        RowMatrix Products(Func<double, double> read)
        {
            RowMatrix rows = new(residuals.Length / periods, periods), products = new();
            for (int cell = 0; cell < residuals.Length; cell++)
            {
                rows[cell / periods, cell % periods] = double.IsNaN(residuals[cell]) ? 0 : read(residuals[cell]);
            }

            Gram.Upper(rows, products);
            return products;
        }

        RowMatrix sums = Products(residual => residual), counts = Products(_ => 1);
        double squares = 0;
        for (int s = 0; s < periods; s++)
        {
            for (int t = s; t < periods; t++)
            {
                squares += counts[s, t] > 0 ? (s == t ? 1 : 2) * Math.Pow(sums[s, t] / counts[s, t], 2) : 0;
            }
        }

        return Math.Sqrt(squares);
    }

    private double CorrelationNorm(int periods)
    {
        double squares = periods, before = 1, correlation = NextCorrelation;
        for (int lag = 1; lag < periods; lag++)
        {
            squares += 2 * (periods - lag) * correlation * correlation;
            (before, correlation) = (correlation, (First * correlation) + (Second * before));
        }

        return Math.Sqrt(squares);
    }
}
