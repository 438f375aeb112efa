using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.FactorModels;

/// <summary>
/// A regression on unit effects, period effects and regressors, factored once for many outcomes. Arrays of cells run row by
/// row, and must be finite where they have no weight too.
/// </summary>
internal sealed class AdditiveFit(int rows, int periods, double[][] regressors)
{
    private readonly TwoWayEffects _effects = new(rows, periods);
    private readonly Cholesky _slopes = new();
    private readonly double[][] _swept = [.. regressors.Select(values => new double[values.Length])];
    private readonly double[][] _weighted = [.. regressors.Select(values => new double[values.Length])];

    public double[] Coefficients { get; } = new double[regressors.Length];

    /// <summary>Prepares for these weights. Returns the first regressor that is absorbed or collinear, or -1.</summary>
    [MethodImpl(Kernels.Hot)]
    public int Weigh(double[] weights)
    {
        _effects.Weigh(weights);
        _slopes.Matrix.Reshape(regressors.Length, regressors.Length);
        for (int k = 0; k < regressors.Length; k++)
        {
            double raw = 0;
            _effects.Sweep(regressors[k], _swept[k]);
            for (int cell = 0; cell < weights.Length; cell++)
            {
                _weighted[k][cell] = weights[cell] * _swept[k][cell];
                raw += weights[cell] * regressors[k][cell] * regressors[k][cell];
            }

            for (int j = 0; j <= k; j++)
            {
                _slopes.Matrix[j, k] = Kernels.Dot(_weighted[k], _swept[j]);
            }

            _slopes.Matrix[k, k] = _slopes.Matrix[k, k] > Cholesky.CollinearityTolerance * raw ? _slopes.Matrix[k, k] : 0;
        }

        return _slopes.Factor() == regressors.Length ? -1 : Enumerable.Range(0, regressors.Length).First(_slopes.IsDropped);
    }

    /// <summary>Replaces values by their residuals, in every cell.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Residualize(Span<double> values)
    {
        _effects.Sweep(values, values);
        for (int k = 0; k < regressors.Length; k++)
        {
            Coefficients[k] = Kernels.Dot(_weighted[k], values);
        }

        _slopes.Solve(Coefficients);
        for (int k = 0; k < regressors.Length; k++)
        {
            Kernels.AddScaled(values, -Coefficients[k], _swept[k]);
        }
    }
}
