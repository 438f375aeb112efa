using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.FactorModels;

/// <summary>
/// The least-squares factor model in closed form, for rows without gaps or covariates: the principal components of what the
/// known terms leave. It passes over the rows twice and copies none.
/// </summary>
internal sealed class BalancedFactors
{
    // A component under this share of the outcomes' size is the rounding that removing the known terms left.
    private const double Rounding = 1e-13;

    private readonly PrincipalComponents _components = new();
    private readonly Cholesky _features = new();
    private readonly Scratch<double> _series = new(), _origin = new();

    /// <summary>Returns false if the rows' features are collinear.</summary>
    [MethodImpl(Kernels.Hot)]
    public bool Fit(Sample sample, CommonPart part)
    {
        (int rows, double total) = FitFeatures(sample, part);
        if (_features.Factor() < part.Known.Features.Length)
        {
            return false;
        }

        SolveSlopes(part);
        double[][] features = part.Known.Features;
        _components.Begin(rows, sample.Periods);
        Span<double> level = _origin.Span;
        level.Fill(part.Means[^1]);
        for (int row = 0; row < sample.Rows.Count; row++)
        {
            if (sample.IsFitted(row))
            {
                Span<double> residuals = _components.NextRow();
                double root = Math.Sqrt(WeightOf(sample, row));
                Kernels.Difference(sample.Outcomes(row), level, residuals, scale: root);
                for (int j = 0; j < features.Length; j++)
                {
                    Kernels.AddScaled(residuals, -root * features[j][sample.Rows[row].Unit], part.Slopes(j));
                }

                part.Detrend(residuals);
            }
        }

        double size = Math.Abs(part.Means[^1]) * Math.Sqrt(total * sample.Periods);
        for (int j = 0; j < features.Length; j++)
        {
            size += Math.Sqrt(total * Kernels.Dot(part.Slopes(j), part.Slopes(j)));
        }

        _components.Finish(part.Rank, Rounding * size);
        part.SetFactors(_components);
        part.SumOfSquares = Math.Max(0, _components.SumOfSquares - Kernels.Dot(_components.Values, _components.Values));
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double WeightOf(Sample sample, int row) => sample.Rows[row].Count * sample.Data.WeightOf(sample.Rows[row].Unit, 0);

    /// <summary>Finds the mean outcome, and leaves the normal equations of each period's regression on the features.</summary>
    [MethodImpl(Kernels.Hot)]
    private (int Rows, double Weight) FitFeatures(Sample sample, CommonPart part)
    {
        double[][] features = part.Known.Features;
        _features.Matrix.Reshape(features.Length, features.Length);
        _features.Matrix.Clear();
        Span<double> series = _series.Take(sample.Periods), origin = _origin.Take(sample.Periods),
            totals = stackalloc double[features.Length];
        for (int j = 0; j < features.Length; j++)
        {
            part.Slopes(j).Clear();
        }

        (int rows, double total, double sum) = (0, 0, 0);
        for (int row = 0; row < sample.Rows.Count; row++)
        {
            if (!sample.IsFitted(row))
            {
                continue;
            }

            // Summing deviations from any one outcome keeps the digits that a high level would cost.
            if (rows++ == 0)
            {
                origin.Fill(sample.Outcomes(row)[0]);
            }

            (int unit, double weight) = (sample.Rows[row].Unit, WeightOf(sample, row));
            Kernels.Difference(sample.Outcomes(row), origin, series);
            (total, sum) = (total + weight, sum + (weight * Kernels.Sum(series)));
            for (int j = 0; j < features.Length; j++)
            {
                totals[j] += weight * features[j][unit];
                Kernels.AddScaled(part.Slopes(j), weight * features[j][unit], series);
                for (int k = j; k < features.Length; k++)
                {
                    _features.Matrix[j, k] += weight * features[j][unit] * features[k][unit];
                }
            }
        }

        part.Means[^1] = origin[0] + (sum / (total * sample.Periods));
        series.Fill(part.Means[^1] - origin[0]);
        for (int j = 0; j < features.Length; j++)
        {
            Kernels.AddScaled(part.Slopes(j), -totals[j], series);
        }

        return (rows, total);
    }

    [MethodImpl(Kernels.Hot)]
    private void SolveSlopes(CommonPart part)
    {
        Span<double> slopes = stackalloc double[part.Known.Features.Length];
        for (int t = 0; t < part.Paths.Columns; t++)
        {
            for (int j = 0; j < slopes.Length; j++)
            {
                slopes[j] = part.Slopes(j)[t];
            }

            _features.Solve(slopes);
            for (int j = 0; j < slopes.Length; j++)
            {
                part.Slopes(j)[t] = slopes[j];
            }
        }
    }
}
