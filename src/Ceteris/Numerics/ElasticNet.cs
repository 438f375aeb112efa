using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>
/// Minimises |y - X b|² + λ ((1 - α) / 2 |b|² + α |b|₁) exactly, by an active set of coefficients with fixed signs. It has no
/// intercept: centre X and y for one. An instance keeps the products of the regressors it has used, so it serves one thread.
/// </summary>
/// <param name="regressors">A row for each regressor, and a column for each observation.</param>
internal sealed class ElasticNet(RowMatrix regressors)
{
    // A ridge of this share of a regressor's sum of squares keeps the lasso solvable among collinear regressors.
    private const double LeastRidge = 1e-11;

    // A regressor enters if its score exceeds the penalty by this share of the largest score at zero.
    private const double Tolerance = 1e-11;

    // That allowance may be at most this share of the penalty's slope. Beyond it, rounding would choose among regressors that fit alike.
    private const double MostBlur = 1e-3;

    private readonly double[]?[] _products = new double[regressors.Rows][];
    private readonly double[] _moments = new double[regressors.Rows], _scores = new double[regressors.Rows];
    private readonly List<(int Regressor, int Sign)> _active = [];
    private readonly GrowingCholesky _factor = new();
    private readonly Scratch<double> _step = new();
    private RidgeRegression? _ridge;
    private int _capacity = Math.Min(regressors.Rows, 64);

    public CancellationToken Cancellation { get; init; }

    /// <summary>The least λ at which every coefficient is zero, for a positive α.</summary>
    public double LargestLambda(ReadOnlySpan<double> y, double alpha)
    {
        Kernels.DotRows(regressors, y, _moments);
        return 2 * _moments.Max(Math.Abs) / alpha;
    }

    /// <summary>Finds the coefficients, starting from those given: along a path of falling λ, pass the same ones each time.</summary>
    /// <returns>A report whose gap is the worst breach of the conditions for an optimum, as a share of the largest score at zero.</returns>
    [MethodImpl(Kernels.Hot)]
    public SolverReport Solve(ReadOnlySpan<double> y, double lambda, double alpha, Span<double> coefficients)
    {
        double ridge = lambda * (1 - alpha) / 2, lasso = lambda * alpha / 2;
        if (lasso == 0)
        {
            Ridge().Coefficients(y, ridge).CopyTo(coefficients);
            return SolverReport.ClosedForm;
        }

        double scale = Math.Max(LargestLambda(y, 2), double.Epsilon);
        _active.Clear();
        for (int j = 0; j < coefficients.Length; j++)
        {
            if (coefficients[j] != 0)
            {
                _active.Add((j, Math.Sign(coefficients[j])));
            }
        }

        Refactor(ridge, coefficients);
        for (int steps = 1; ; steps++)
        {
            Cancellation.ThrowIfCancellationRequested();
            Descend(lasso, coefficients);
            (int entering, double score) = StrongestIdle(coefficients);
            double breach = Math.Max(0, Math.Abs(score) - lasso) / scale;
            if (breach <= Tolerance || steps > 100 + (20 * coefficients.Length))
            {
                double blur = Tolerance * scale / (lasso + (ridge * Math.Abs(TensorPrimitives.MaxMagnitude<double>(coefficients))));
                return blur > MostBlur && _active.Count < coefficients.Length
                    ? new SolverReport(false, steps, Math.Max(breach, blur))
                    : new SolverReport(breach <= Tolerance, steps, breach);
            }

            _active.Add((entering, Math.Sign(score)));
            if (_active.Count > _capacity)
            {
                Refactor(ridge, coefficients);
            }
            else if (!TryFactorNext(ridge))
            {
                return new SolverReport(false, steps, breach);
            }
        }
    }

    private RidgeRegression Ridge()
    {
        if (_ridge is null)
        {
            var observations = new RowMatrix();
            Kernels.Transpose(regressors, observations);
            _ridge = new RidgeRegression(observations);
        }

        return _ridge;
    }

    /// <summary>Moves to the minimum over the active coefficients, dropping each one that reaches zero on the way.</summary>
    [MethodImpl(Kernels.Hot)]
    private void Descend(double lasso, Span<double> coefficients)
    {
        while (true)
        {
            Span<double> goal = _step.Take(_active.Count);
            for (int k = 0; k < goal.Length; k++)
            {
                goal[k] = _moments[_active[k].Regressor] - (lasso * _active[k].Sign);
            }

            _factor.SolveLower(goal);
            _factor.SolveUpper(goal);
            (int leaving, double length) = (-1, 1);
            for (int k = 0; k < goal.Length; k++)
            {
                double now = coefficients[_active[k].Regressor];
                if (goal[k] * _active[k].Sign < 0 && now / (now - goal[k]) <= length)
                {
                    (leaving, length) = (k, now / (now - goal[k]));
                }
            }

            for (int k = 0; k < goal.Length; k++)
            {
                ref double coefficient = ref coefficients[_active[k].Regressor];
                coefficient = k == leaving ? 0 : coefficient + (length * (goal[k] - coefficient));
            }

            if (leaving < 0)
            {
                return;
            }

            _active.RemoveAt(leaving);
            _factor.Remove(leaving);
        }
    }

    /// <summary>The idle regressor whose product with the residual is largest in size, and that product.</summary>
    [MethodImpl(Kernels.Hot)]
    private (int Regressor, double Score) StrongestIdle(ReadOnlySpan<double> coefficients)
    {
        _moments.CopyTo(_scores, 0);
        foreach ((int j, _) in _active)
        {
            Kernels.AddScaled(_scores, -coefficients[j], Products(j));
        }

        foreach ((int j, _) in _active)
        {
            _scores[j] = 0;
        }

        int strongest = TensorPrimitives.IndexOfMaxMagnitude<double>(_scores);
        return (strongest, _scores[strongest]);
    }

    private void Refactor(double ridge, Span<double> coefficients)
    {
        _capacity = _active.Count > _capacity ? Math.Min(regressors.Rows, 2 * _active.Count) : _capacity;
        _factor.Reset(_capacity);
        while (_factor.Size < _active.Count)
        {
            if (!TryFactorNext(ridge))
            {
                coefficients[_active[_factor.Size].Regressor] = 0;
                _active.RemoveAt(_factor.Size);
            }
        }
    }

    /// <summary>Extends the factorisation by the first active regressor that it lacks.</summary>
    [MethodImpl(Kernels.Hot)]
    private bool TryFactorNext(double ridge)
    {
        int next = _active[_factor.Size].Regressor;
        double[] products = Products(next);
        Span<double> row = _step.Take(_factor.Size);
        for (int k = 0; k < row.Length; k++)
        {
            row[k] = products[_active[k].Regressor];
        }

        return _factor.TryAppend(row, products[next] + Math.Max(ridge, LeastRidge * products[next]), tolerance: 0);
    }

    private double[] Products(int regressor)
    {
        if (_products[regressor] is not { } products)
        {
            _products[regressor] = products = new double[regressors.Rows];
            Kernels.DotRows(regressors, regressors.Row(regressor), products);
        }

        return products;
    }
}
