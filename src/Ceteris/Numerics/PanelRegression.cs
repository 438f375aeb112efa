using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>
/// A weighted regression on a panel's cells. The fixed effects are swept out of every variable first (Frisch, Waugh and
/// Lovell). Cells run unit by unit, and one of zero weight does not count. Rows that form no grid have no periods.
/// </summary>
internal sealed class PanelRegression
{
    /// <summary>
    /// The effects absorb a regressor if they leave no more than this share of its weighted sum of squares about zero. A value's
    /// rounding grows with its level, so what is left must be judged against the regressor as it was given, and not centred.
    /// </summary>
    public const double AbsorbedShare = 1e-24;

    private readonly IReadOnlyList<double[]> _regressors;
    private readonly IFixedEffects _effects;
    private readonly Intercept _level = new();
    private readonly Cholesky _slopes = new();
    private readonly double[][] _swept, _indicatorsOfRegressor;
    private readonly int _periods;
    private readonly double[] _squares, _negligible;
    private double[] _weights = [];

    public PanelRegression(int periods, IReadOnlyList<double[]> regressors, IFixedEffects effects)
    {
        (_regressors, _effects, _periods) = (regressors, effects, periods);
        IndicatorCoefficients = new double[effects is IIndicatorEffects held ? held.IndicatorEffects.Length : 0];
        _indicatorsOfRegressor = [.. regressors.Select(_ => new double[IndicatorCoefficients.Length])];
        _swept = [.. regressors.Select(values => GC.AllocateUninitializedArray<double>(values.Length))];
        (Coefficients, _squares, _negligible) = (new double[_swept.Length], new double[_swept.Length], new double[_swept.Length]);
    }

    /// <summary>The coefficients for the last outcomes; zero for a dropped regressor.</summary>
    public double[] Coefficients { get; }

    /// <summary>The coefficients of the indicators among the <see cref="Effects"/>, for the last outcomes.</summary>
    public double[] IndicatorCoefficients { get; }

    /// <summary>The outcomes of the last <see cref="Fit"/> less their fit, in cells of zero weight too.</summary>
    public double[] Residuals { get; private set; } = [];

    /// <summary>The fixed effects of a two-way regression. Only that has gradients in its effects.</summary>
    public TwoWayEffects Effects => (TwoWayEffects)_effects;

    /// <summary>The length of a gradient: the periods, the indicators, and the slopes on the swept regressors.</summary>
    public int Parameters => _periods + IndicatorCoefficients.Length + _swept.Length;

    /// <summary>The first regressor that <see cref="IsDropped"/>, or -1.</summary>
    public int FirstDropped => Enumerable.Range(0, _swept.Length).FirstOrDefault(IsDropped, -1);

    /// <summary>A regressor's weighted sum of squares once the fixed effects are swept out.</summary>
    public double SumOfSquares(int regressor) => _squares[regressor];

    /// <summary>Whether the fixed effects leave nothing of a regressor.</summary>
    public bool IsAbsorbed(int regressor) => _squares[regressor] <= _negligible[regressor];

    /// <summary>Whether a regressor is absorbed or repeats earlier ones.</summary>
    public bool IsDropped(int regressor) => _slopes.IsDropped(regressor);

    /// <summary>What the fixed effects leave of a regressor.</summary>
    public double[] Swept(int regressor) => _swept[regressor];

    /// <summary>
    /// For each dropped regressor, the change of the coefficients, indicators first, that moves it by one and leaves the fit alone.
    /// </summary>
    public double[][] OpenDirections() => Array.ConvertAll(new NullSpace(_slopes).Vectors, slopes =>
    {
        var indicators = new double[IndicatorCoefficients.Length];
        for (int k = 0; k < slopes.Length; k++)
        {
            Kernels.AddScaled(indicators, -slopes[k], _indicatorsOfRegressor[k]);
        }

        return (double[])[.. indicators, .. slopes];
    });

    public void Fit(double[] outcomes, double[] weights)
    {
        Weigh(weights);
        Residuals = Residuals.Length == outcomes.Length ? Residuals : GC.AllocateUninitializedArray<double>(outcomes.Length);
        Residualize(outcomes, Residuals);
    }

    /// <summary>Factors the regression for any number of outcomes. The weights must stay unchanged while it is used.</summary>
    public void Weigh(double[] weights)
    {
        _level.Weigh(_weights = weights);
        _effects.Weigh(weights);
        for (int k = 0; k < _swept.Length; k++)
        {
            Sweep(_regressors[k], _swept[k], _indicatorsOfRegressor[k]);
            _negligible[k] = Negligible(_regressors[k], _swept[k]);
        }

        FactorSlopes();
    }

    /// <summary>Finds the coefficients for some outcomes, and writes their residuals. The two spans may be the same.</summary>
    public void Residualize(ReadOnlySpan<double> outcomes, Span<double> residuals)
    {
        Sweep(outcomes, residuals, IndicatorCoefficients);
        RemoveSlopes(residuals);
    }

    /// <summary>Turns the last <see cref="Fit"/> into generalised least squares, given a linear map that whitens swept cells.</summary>
    public void Whiten(Action<Span<double>> whiten)
    {
        double[] ordinary = [.. Coefficients];
        foreach (double[] cells in _swept.Append(Residuals))
        {
            whiten(cells);
        }

        FactorSlopes();
        RemoveSlopes(Residuals);
        Kernels.AddScaled(Coefficients, 1, ordinary);
    }

    public ReadOnlySpan<double> ResidualsOf(int unit) => Row(Residuals, unit);

    /// <summary>The sum over a unit's cells of their weights, their errors and a swept regressor.</summary>
    public double Score(int unit, int regressor, double[] errors) =>
        Kernels.WeightedDot(Row(_weights, unit), Row(errors, unit), Row(_swept[regressor], unit));

    /// <summary>The influence of some units on the slopes, given the errors of all cells.</summary>
    public double[] InfluenceOnSlopes(ReadOnlySpan<int> units, double[] errors)
    {
        var scores = new double[_swept.Length];
        foreach (int unit in units)
        {
            for (int k = 0; k < scores.Length; k++)
            {
                scores[k] += Score(unit, k, errors);
            }
        }

        _slopes.Solve(scores);
        return scores;
    }

    /// <summary>For each unit, the sum of the squares of its outcomes' weights in the total of some slopes.</summary>
    [MethodImpl(Kernels.Hot)]
    public double[] SquaredWeights(Range slopes)
    {
        double[] solved = new double[_swept.Length], squares = new double[_weights.Length / _periods];
        solved.AsSpan(slopes).Fill(1);
        _slopes.Solve(solved);
        var implied = new double[_periods];
        for (int unit = 0; unit < squares.Length; unit++)
        {
            Array.Clear(implied);
            AddSlopesAndWeigh(unit, solved, implied);
            squares[unit] = Kernels.Dot(implied, implied);
        }

        return squares;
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
        ((IIndicatorEffects)_effects).Solve(gradient[..^_swept.Length]);
        _slopes.Solve(gradient[^_swept.Length..]);
    }

    /// <summary>Does the same for a gradient in the slopes alone.</summary>
    public void ApplyInverseToSlopes(Span<double> gradient) => _slopes.Solve(gradient);

    /// <summary>Writes the weights of a unit's outcomes in a statistic, given its gradient after <see cref="ApplyInverse"/>.</summary>
    [MethodImpl(Kernels.Hot)]
    public void ImpliedWeights(int unit, ReadOnlySpan<double> solved, Span<double> implied)
    {
        Effects.FittedChange(unit, solved, implied);
        AddSlopesAndWeigh(unit, solved[(Parameters - _swept.Length)..], implied);
    }

    [MethodImpl(Kernels.Hot)]
    private void AddSlopesAndWeigh(int unit, ReadOnlySpan<double> slopes, Span<double> path)
    {
        for (int k = 0; k < _swept.Length; k++)
        {
            Kernels.AddScaled(path, slopes[k], Row(_swept[k], unit));
        }

        ReadOnlySpan<double> weights = Row(_weights, unit);
        for (int t = 0; t < _periods; t++)
        {
            path[t] = weights[t] > 0 ? weights[t] * path[t] : 0;
        }
    }

    [MethodImpl(Kernels.Hot)]
    private void RemoveSlopes(Span<double> swept)
    {
        for (int k = 0; k < _swept.Length; k++)
        {
            Coefficients[k] = Kernels.WeightedDot(_weights, _swept[k], swept);
        }

        _slopes.Solve(Coefficients);
        for (int k = 0; k < _swept.Length; k++)
        {
            Kernels.AddScaled(swept, -Coefficients[k], _swept[k]);
            Kernels.AddScaled(IndicatorCoefficients, -Coefficients[k], _indicatorsOfRegressor[k]);
        }
    }

    /// <summary>
    /// The weighted sum of squares up to which a swept regressor counts as absorbed. Besides its own rounding, that covers what
    /// is left only in cells of next to no weight, as under TROP's steepest weights: the other cells' rounding would set its slope.
    /// </summary>
    [MethodImpl(Kernels.Hot)]
    private double Negligible(double[] regressor, double[] swept)
    {
        double squares = WeightedCells.Squares(_weights, swept);
        double rounding = AbsorbedShare * Kernels.WeightedDot(_weights, regressor, regressor);
        return Math.Max(rounding, Cholesky.CollinearityTolerance * Kernels.Mean(_weights) * squares);
    }

    private void FactorSlopes()
    {
        Gram.Weighted(_swept, _weights, _slopes.Matrix);
        for (int k = 0; k < _swept.Length; k++)
        {
            _squares[k] = _slopes.Matrix[k, k];
            _slopes.Matrix[k, k] = IsAbsorbed(k) ? 0 : _squares[k];
        }

        _slopes.Factor();
    }

    private ReadOnlySpan<double> Row(double[] cells, int unit) => cells.AsSpan(unit * _periods, _periods);

    /// <summary>Taking the mean out first keeps a high level from costing digits in the effects.</summary>
    private void Sweep(ReadOnlySpan<double> values, Span<double> residuals, double[] indicatorEffects)
    {
        _level.Sweep(values, residuals);
        _effects.Sweep(residuals, residuals);
        if (indicatorEffects.Length > 0)
        {
            ((IIndicatorEffects)_effects).IndicatorEffects.CopyTo(indicatorEffects);
        }
    }
}
