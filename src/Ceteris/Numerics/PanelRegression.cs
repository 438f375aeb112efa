using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>
/// A weighted regression on a panel's cells, with an intercept or with <see cref="TwoWayEffects"/>, which are swept out of
/// every variable first (Frisch, Waugh and Lovell). Cells run unit by unit, and one of zero weight does not count.
/// </summary>
internal sealed class PanelRegression
{
    private readonly IReadOnlyList<double[]> _regressors;
    private readonly TwoWayEffects? _effects;
    private readonly LeastSquares _slopes;
    private readonly double[][] _swept, _indicatorsOfRegressor;
    private readonly int _periods;
    private readonly double[] _sweptOutcome, _negligible, _row;

    public PanelRegression(int units, int periods, IReadOnlyList<double[]> regressors, bool twoWay)
        : this(units, periods, regressors, twoWay ? new TwoWayEffects(units, periods) : null)
    {
    }

    public PanelRegression(int units, int periods, IReadOnlyList<double[]> regressors, TwoWayEffects? effects)
    {
        (_regressors, _effects, _periods) = (regressors, effects, periods);
        IndicatorCoefficients = new double[effects?.Indicators.Count ?? 0];
        _indicatorsOfRegressor = [.. regressors.Select(_ => new double[IndicatorCoefficients.Length])];
        _slopes = new LeastSquares(regressors.Count);
        _swept = [.. regressors.Select(_ => new double[units * periods])];
        _sweptOutcome = new double[units * periods];
        _negligible = new double[regressors.Count];
        _row = new double[regressors.Count];
    }

    /// <summary>The coefficients of the last fit; zero for a dropped regressor.</summary>
    public double[] Coefficients => _slopes.Coefficients;

    /// <summary>The coefficients of the indicators in the last fit.</summary>
    public double[] IndicatorCoefficients { get; }

    /// <summary>The fixed effects of a regression that has them.</summary>
    public TwoWayEffects Effects => _effects ?? throw new InvalidOperationException("The regression has only an intercept.");

    /// <summary>The regressors less their fit by the fixed effects, in every cell.</summary>
    public IReadOnlyList<double[]> Swept => _swept;

    /// <summary>The length of a gradient: the periods, the indicators, and the slopes on the <see cref="Swept"/> regressors.</summary>
    public int Parameters => _periods + IndicatorCoefficients.Length + _swept.Length;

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
            _negligible[k] = LeastSquares.AbsorbedShare * Sweep(_regressors[k], weights, _swept[k]);
            _effects?.IndicatorEffects.CopyTo(_indicatorsOfRegressor[k]);
        }

        Sweep(outcomes, weights, _sweptOutcome);
        _slopes.Clear();
        for (int cell = 0; _row.Length > 0 && cell < weights.Length; cell++)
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
        _effects?.IndicatorEffects.CopyTo(IndicatorCoefficients);
        for (int k = 0; k < _swept.Length; k++)
        {
            Kernels.AddScaled(IndicatorCoefficients, -Coefficients[k], _indicatorsOfRegressor[k]);
        }
    }

    /// <summary>Writes a unit's outcomes less their fit, in cells of zero weight too.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Residuals(int unit, Span<double> residuals)
    {
        _sweptOutcome.AsSpan(unit * _periods, _periods).CopyTo(residuals);
        for (int k = 0; k < _swept.Length; k++)
        {
            Kernels.AddScaled(residuals[.._periods], -Coefficients[k], _swept[k].AsSpan(unit * _periods));
        }
    }

    /// <summary>The gradient of a coefficient. The indicators are counted first, and then the regressors.</summary>
    public double[] GradientOf(int coefficient)
    {
        var gradient = new double[Parameters];
        gradient[_periods + coefficient] = 1;
        for (int k = 0; coefficient < IndicatorCoefficients.Length && k < _swept.Length; k++)
        {
            gradient[Parameters - _swept.Length + k] = -_indicatorsOfRegressor[k][coefficient];
        }

        return gradient;
    }

    /// <summary>Adds a multiple of the gradient of one cell's fitted value, in a regression without indicators.</summary>
    public void AddGradient(int unit, int period, double scale, Span<double> gradient)
    {
        Effects.AddGradient(unit, period, scale, gradient);
        for (int k = 0; k < _swept.Length; k++)
        {
            gradient[Parameters - _swept.Length + k] += scale * _swept[k][(unit * _periods) + period];
        }
    }

    /// <summary>
    /// Replaces a gradient by the inverse of the normal equations times it. Sweeping has made their two blocks orthogonal.
    /// </summary>
    public void ApplyInverse(Span<double> gradient)
    {
        Effects.Equations.Solve(gradient[..^_swept.Length]);
        _slopes.ApplyInverse(gradient[^_swept.Length..]);
    }

    /// <summary>Does the same for a gradient in the slopes alone.</summary>
    public void ApplyInverseToSlopes(Span<double> gradient) => _slopes.ApplyInverse(gradient);

    /// <summary>Writes the weights of a unit's outcomes in a figure, given its gradient after <see cref="ApplyInverse"/>.</summary>
    [MethodImpl(Kernels.Hot)]
    public void ImpliedWeights(int unit, ReadOnlySpan<double> solved, Span<double> implied)
    {
        Effects.FittedChange(unit, solved, implied);
        for (int k = 0; k < _swept.Length; k++)
        {
            Kernels.AddScaled(implied, solved[Parameters - _swept.Length + k], _swept[k].AsSpan(unit * _periods));
        }

        ReadOnlySpan<double> weights = Effects.WeightsOf(unit);
        for (int t = 0; t < _periods; t++)
        {
            implied[t] = weights[t] > 0 ? weights[t] * implied[t] : 0;
        }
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
