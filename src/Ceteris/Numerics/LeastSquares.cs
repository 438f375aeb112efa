using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>Weighted least squares from the normal equations, fed one observation at a time.</summary>
internal sealed class LeastSquares
{
    private const int RowsAtOnce = 192;

    private readonly RowMatrix _pending = new(), _moments = new();
    private readonly Cholesky _factor = new();
    private readonly int _regressors;
    private int _waiting;

    public LeastSquares(int regressors)
    {
        _regressors = regressors;
        Coefficients = new double[regressors];
        _moments.Reshape(regressors + 1, regressors + 1);
        _pending.Reshape(RowsAtOnce, regressors + 1);
    }

    /// <summary>The coefficients of the last <see cref="Solve"/>; zero for a dropped regressor.</summary>
    public double[] Coefficients { get; }

    public void Clear()
    {
        _moments.Clear();
        _waiting = 0;
    }

    [MethodImpl(Kernels.Hot)]
    public void Add(ReadOnlySpan<double> regressors, double outcome, double weight = 1)
    {
        double root = Math.Sqrt(weight);
        Span<double> row = _pending.Row(_waiting);
        for (int k = 0; k < _regressors; k++)
        {
            row[k] = root * regressors[k];
        }

        row[_regressors] = root * outcome;
        if (++_waiting == RowsAtOnce)
        {
            Flush();
        }
    }

    /// <summary>Finds the coefficients, dropping each regressor that repeats earlier ones.</summary>
    /// <param name="negligible">For each regressor, a sum of squares at or below which it counts as zero; or empty.</param>
    public void Solve(ReadOnlySpan<double> negligible = default)
    {
        Flush();
        _factor.Matrix.Reshape(_regressors, _regressors);
        for (int k = 0; k < _regressors; k++)
        {
            _moments.Row(k)[.._regressors].CopyTo(_factor.Matrix.Row(k));
            Coefficients[k] = _moments[k, _regressors];
            if (!negligible.IsEmpty && SumOfSquares(k) <= negligible[k])
            {
                _factor.Matrix[k, k] = 0;
            }
        }

        _factor.Factor();
        _factor.Solve(Coefficients);
    }

    /// <summary>Replaces a vector by the inverse of XᵀWX times it, after <see cref="Solve"/>.</summary>
    public void ApplyInverse(Span<double> vector) => _factor.Solve(vector);

    public bool IsDropped(int regressor) => _factor.IsDropped(regressor);

    /// <summary>A regressor's weighted sum of squares, after <see cref="Solve"/>.</summary>
    public double SumOfSquares(int regressor) => _moments[regressor, regressor];

    private void Flush()
    {
        _pending.Reshape(_waiting, _regressors + 1);
        Gram.AddUpper(_pending, _moments);
        _pending.Reshape(RowsAtOnce, _regressors + 1);
        _waiting = 0;
    }
}
