using Ceteris.Numerics;

namespace Ceteris.Experiments;

/// <summary>
/// Least squares on variables that <see cref="CrossSections"/> has swept, and the step from there to feasible GLS: errors
/// that share factors are whitened by shrinking every cross-section along the factors' loadings.
/// </summary>
internal sealed class RolloutRegression
{
    // Under this mean square, relative to the variable's own, what is left of a variable is rounding.
    private const double Rounding = 1e-20;

    // Factors without any noise would get no weight at all, and could take a regressor with them.
    private const double LeastKept = 1e-4;

    private readonly RowMatrix _outcomes;
    private readonly RowMatrix[] _regressors;
    private readonly LeastSquares _slopes;
    private readonly double[] _negligible;

    /// <param name="sections">The effects to remove.</param>
    /// <param name="outcome">The outcome by unit and period.</param>
    /// <param name="regressors">The regressors by unit and period, each with its largest absolute value.</param>
    public RolloutRegression(
        CrossSections sections, Func<int, int, double> outcome,
        params IReadOnlyList<(Func<int, int, double> Value, double Size)> regressors)
    {
        _outcomes = sections.Sweep(outcome);
        _regressors = [.. regressors.Select(regressor => sections.Sweep(regressor.Value))];
        _negligible = [.. regressors.Select(regressor => Rounding * regressor.Size * regressor.Size * _outcomes.Rows * _outcomes.Columns)];
        _slopes = new LeastSquares(regressors.Count);
        Residuals = new RowMatrix(_outcomes.Rows, _outcomes.Columns);
        Freedom = ((_outcomes.Rows - 1.0) * (_outcomes.Columns - sections.Directions)) - regressors.Count;
        Fit();
    }

    public double[] Coefficients => _slopes.Coefficients;

    /// <summary>One row for each period.</summary>
    public RowMatrix Residuals { get; }

    /// <summary>The residuals' degrees of freedom.</summary>
    public double Freedom { get; }

    /// <summary>The variance of the errors, if they are independent and alike.</summary>
    public double NoiseVariance => SumOfSquares(Residuals) / Freedom;

    public bool FitsPerfectly => SumOfSquares(Residuals) <= Rounding * SumOfSquares(_outcomes);

    public bool IsDropped(int regressor) => _slopes.IsDropped(regressor);

    /// <summary>A regressor's sum of squares after sweeping.</summary>
    public double Information(int regressor) => _slopes.SumOfSquares(regressor);

    /// <summary>Fits again, with weights proportional to (UΣU' + σ²I)⁻¹.</summary>
    public void Whiten(UnitLoadings loadings)
    {
        for (int factor = 0; factor < loadings.Count; factor++)
        {
            double kept = Math.Max(LeastKept, loadings.NoiseRatio(factor));
            foreach (RowMatrix variable in _regressors.Append(_outcomes))
            {
                for (int t = 0; t < variable.Rows; t++)
                {
                    CrossSections.Shrink(variable.Row(t), loadings[factor], kept);
                }
            }
        }

        Fit();
    }

    /// <summary>A unit's influence on each coefficient.</summary>
    public double[] Influence(int unit)
    {
        double[] scores = [.. _regressors.Select(x => Enumerable.Range(0, x.Rows).Sum(t => x[t, unit] * Residuals[t, unit]))];
        _slopes.ApplyInverse(scores);
        return scores;
    }

    /// <summary>For each unit, the sum of the squares of its outcomes' weights in the total of the first coefficients.</summary>
    public double[] SquaredWeights(int coefficients)
    {
        double[] mix = [.. _regressors.Select((_, k) => k < coefficients ? 1.0 : 0)];
        double[] weights = new double[_outcomes.Columns], squares = new double[_outcomes.Columns];
        _slopes.ApplyInverse(mix);
        for (int t = 0; t < _outcomes.Rows; t++)
        {
            Array.Clear(weights);
            for (int k = 0; k < mix.Length; k++)
            {
                Kernels.AddScaled(weights, mix[k], _regressors[k].Row(t));
            }

            System.Numerics.Tensors.TensorPrimitives.MultiplyAdd(weights, weights, squares, squares);
        }

        return squares;
    }

    private static double SumOfSquares(RowMatrix matrix) =>
        Enumerable.Range(0, matrix.Rows).Sum(t => Kernels.Dot(matrix.Row(t), matrix.Row(t)));

    private void Fit()
    {
        var row = new double[_regressors.Length];
        _slopes.Clear();
        for (int t = 0; t < _outcomes.Rows; t++)
        {
            for (int i = 0; i < _outcomes.Columns; i++)
            {
                for (int k = 0; k < row.Length; k++)
                {
                    row[k] = _regressors[k][t, i];
                }

                _slopes.Add(row, _outcomes[t, i]);
            }
        }

        _slopes.Solve(_negligible);
        for (int t = 0; t < _outcomes.Rows; t++)
        {
            _outcomes.Row(t).CopyTo(Residuals.Row(t));
            for (int k = 0; k < row.Length; k++)
            {
                Kernels.AddScaled(Residuals.Row(t), -Coefficients[k], _regressors[k].Row(t));
            }
        }
    }
}
