using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>
/// A weighted regression on a panel's cells, with an intercept or with unit and period effects, which are swept out of
/// every variable first (Frisch, Waugh and Lovell). Cells run unit by unit, and one of zero weight does not count.
/// </summary>
internal sealed class PanelRegression
{
    // What sweeping leaves of an absorbed regressor is rounding: under this share of its raw sum of squares.
    private const double AbsorbedShare = 1e-24;

    private readonly IReadOnlyList<double[]> _regressors;
    private readonly TwoWayEffects? _effects;
    private readonly LeastSquares _slopes;
    private readonly double[][] _swept;
    private readonly double[] _sweptOutcome, _negligible, _row;

    public PanelRegression(int units, int periods, IReadOnlyList<double[]> regressors, bool twoWay)
    {
        _regressors = regressors;
        _effects = twoWay ? new TwoWayEffects(units, periods) : null;
        _slopes = new LeastSquares(regressors.Count);
        _swept = [.. regressors.Select(_ => new double[units * periods])];
        _sweptOutcome = new double[units * periods];
        _negligible = new double[regressors.Count];
        _row = new double[regressors.Count];
    }

    /// <summary>The coefficients of the last fit; zero for a dropped regressor.</summary>
    public double[] Coefficients => _slopes.Coefficients;

    /// <summary>Whether the fixed effects, or the intercept, leave nothing of a regressor.</summary>
    public bool IsAbsorbed(int regressor) => _slopes.SumOfSquares(regressor) <= _negligible[regressor];

    /// <summary>Whether a regressor is absorbed or repeats earlier ones.</summary>
    public bool IsDropped(int regressor) => _slopes.IsDropped(regressor);

    [MethodImpl(Kernels.Hot)]
    public void Fit(double[] outcomes, double[] weights)
    {
        _effects?.Weigh(weights);
        for (int k = 0; k < _swept.Length; k++)
        {
            _negligible[k] = AbsorbedShare * Sweep(_regressors[k], weights, _swept[k]);
        }

        Sweep(outcomes, weights, _sweptOutcome);
        _slopes.Clear();
        for (int cell = 0; cell < weights.Length; cell++)
        {
            if (weights[cell] > 0)
            {
                for (int k = 0; k < _row.Length; k++)
                {
                    _row[k] = _swept[k][cell];
                }

                _slopes.Add(_row, _sweptOutcome[cell], weights[cell]);
            }
        }

        _slopes.Solve(_negligible);
    }

    /// <summary>Removes the fixed effects from a variable, and returns its raw sum of squares.</summary>
    [MethodImpl(Kernels.Hot)]
    private double Sweep(double[] values, double[] weights, double[] residuals)
    {
        double mass = 0, sum = 0, squares = 0;
        for (int cell = 0; cell < weights.Length; cell++)
        {
            if (weights[cell] > 0)
            {
                mass += weights[cell];
                sum += weights[cell] * values[cell];
                squares += weights[cell] * values[cell] * values[cell];
            }
        }

        TensorPrimitives.Subtract(values, sum / mass, residuals);
        _effects?.Sweep(residuals, residuals);
        return squares;
    }
}
