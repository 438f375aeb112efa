using Ceteris.Numerics;

namespace Ceteris.Matching;

/// <summary>
/// A regression with common slopes, unit effects, and period effects for each stratum. Cells run unit by unit, and units
/// stratum by stratum.
/// </summary>
/// <param name="sizes">The number of units in each stratum.</param>
/// <param name="periods">The number of periods.</param>
/// <param name="regressors">The cells of each regressor.</param>
internal sealed class StratifiedRegression(int[] sizes, int periods, double[][] regressors)
{
    private readonly TwoWayEffects[] _effects = [.. sizes.Select(units => new TwoWayEffects(units, periods))];
    private readonly LeastSquares _slopes = new(regressors.Length);
    private readonly double[] _negligible = [.. regressors.Select(values => LeastSquares.AbsorbedShare * Kernels.Dot(values, values))];
    private double[][] _swept = [];
    private double[] _weights = [];

    /// <summary>Whether the last fit left a regressor out, as absorbed or as a repeat.</summary>
    public bool IsDropped(int regressor) => _slopes.IsDropped(regressor);

    public bool IsAbsorbed(int regressor) => _slopes.SumOfSquares(regressor) <= _negligible[regressor];

    public void Weigh(double[] weights)
    {
        _weights = weights;
        for (int s = 0, first = 0; s < sizes.Length; first += sizes[s++] * periods)
        {
            _effects[s].Weigh(weights[first..(first + (sizes[s] * periods))]);
        }

        _swept = Array.ConvertAll(regressors, Sweep);
    }

    /// <summary>The values less their fit, in cells of zero weight too.</summary>
    public double[] Residuals(double[] values)
    {
        double[] residuals = Sweep(values), row = new double[_swept.Length];
        _slopes.Clear();
        for (int cell = 0; row.Length > 0 && cell < residuals.Length; cell++)
        {
            for (int k = 0; k < row.Length; k++)
            {
                row[k] = _swept[k][cell];
            }

            _slopes.Add(row, residuals[cell], _weights[cell]);
        }

        _slopes.Solve(_negligible);
        for (int k = 0; k < row.Length; k++)
        {
            Kernels.AddScaled(residuals, -_slopes.Coefficients[k], _swept[k]);
        }

        return residuals;
    }

    private double[] Sweep(double[] values)
    {
        var swept = new double[values.Length];
        System.Numerics.Tensors.TensorPrimitives.Subtract(values, Kernels.Mean(values), swept);
        for (int s = 0, first = 0; s < sizes.Length; first += sizes[s++] * periods)
        {
            Span<double> stratum = swept.AsSpan(first, sizes[s] * periods);
            _effects[s].Sweep(stratum, stratum);
        }

        return swept;
    }
}
