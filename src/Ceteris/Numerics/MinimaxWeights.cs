using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>
/// Minimises (1 - ζ) |w|² + ζ max_k (Σ w_i p_ik)² over bounded weights that sum to one, by a primal-dual interior-point method.
/// </summary>
/// <remarks>
/// The variables are the weights, the largest imbalance t, and a slack for each side of each imbalance. The constraints are
/// ±Σ w_i p_ik - t + slack = 0, and last Σ w_i = 1. All variables have bounds and a diagonal Hessian, so a step solves one
/// system of the constraints' size, and costs O(n p² + p³).
/// </remarks>
internal sealed class MinimaxWeights
{
    private const int MostSteps = 200;
    private const double Aim = 1e-13, ToBoundary = 0.995;

    private readonly GlmDesign _points;
    private readonly int _count, _features;
    private readonly double _zeta;
    private readonly double[] _values, _lower, _upper, _curvature, _fromLower, _fromUpper, _multipliers, _prices;
    private readonly Cholesky _normal = new();
    private readonly RowMatrix _moments = new();

    /// <param name="points">A row for each weight: a 1, and then the features less their targets.</param>
    /// <param name="zeta">The share ζ of the imbalance in the objective, between 0 and 1.</param>
    /// <param name="least">The least weight, under 1 / n.</param>
    /// <param name="most">The largest weight, over 1 / n.</param>
    /// <param name="cancellation">Stops the work.</param>
    public MinimaxWeights(GlmDesign points, double zeta, double least, double most, CancellationToken cancellation)
    {
        (_points, _count, _features, _zeta) = (points, points.Rows, points.Width - 1, zeta);
        Weights = [.. Enumerable.Repeat(1.0 / _count, _count)];
        double[] gaps = Imbalances(Weights);
        double start = gaps.Max(Math.Abs) + 1;
        double widest = 2 * (start + Enumerable.Range(0, _count).Max(Largest));
        _values = [.. Weights, start, .. gaps.Select(gap => start - gap), .. gaps.Select(gap => start + gap)];
        _lower = PerVariable(least, -1, 0);
        _upper = PerVariable(most, widest, 2 * widest);
        _curvature = PerVariable(2 * (1 - zeta), 2 * zeta, 0);
        double barrier = start * start / _values.Length;
        _fromLower = [.. _values.Select((value, j) => barrier / (value - _lower[j]))];
        _fromUpper = [.. _values.Select((value, j) => barrier / (_upper[j] - value))];
        (_multipliers, _prices) = (new double[(2 * _features) + 1], new double[_values.Length]);
        Report = Descend(cancellation);
    }

    public double[] Weights { get; }

    public SolverReport Report { get; }

    public double LargestImbalance => Imbalances(Weights).Max(Math.Abs);

    public double Objective => ObjectiveAt(Weights);

    private double Largest(int row) => System.Numerics.Tensors.TensorPrimitives.Norm(_points.Row(row));

    private double[] PerVariable(double weight, double imbalance, double slack) =>
        [.. Enumerable.Repeat(weight, _count), imbalance, .. Enumerable.Repeat(slack, 2 * _features)];

    private double[] Imbalances(ReadOnlySpan<double> weights)
    {
        var sums = new double[_features + 1];
        _points.MultiplyTransposed(weights, sums);
        return sums[1..];
    }

    private double ObjectiveAt(ReadOnlySpan<double> weights) =>
        ((1 - _zeta) * Kernels.Dot(weights, weights)) + (_zeta * Imbalances(weights).Max(gap => gap * gap));

    /// <summary>Keeps the best point, since the last steps can lose more to rounding than they gain.</summary>
    private SolverReport Descend(CancellationToken cancellation)
    {
        (double best, double length, int steps, int bestStep) = (double.PositiveInfinity, 0, 0, 0);
        while (best > Aim && steps < MostSteps && (best > SimplexSolver.Tolerance || steps < bestStep + 3) && double.IsFinite(length))
        {
            cancellation.ThrowIfCancellationRequested();
            length = Step(length > 0.9 ? 0.05 : length > 0.5 ? 0.2 : 0.5);
            steps++;
            if (Gap() is var gap && gap < best)
            {
                (best, bestStep) = (gap, steps);
                _values.AsSpan(0, _count).CopyTo(Weights);
            }
        }

        return new SolverReport(best <= SimplexSolver.Tolerance, steps, best);
    }

    /// <summary>The objective's distance from the bound that the multipliers give, as a share of it.</summary>
    [MethodImpl(Kernels.Hot)]
    private double Gap()
    {
        double bound = _multipliers[^1];
        for (int j = 0; j < _values.Length; j++)
        {
            double free = _curvature[j] > 0 ? _prices[j] / _curvature[j] : _prices[j] > 0 ? _upper[j] : _lower[j];
            double value = Math.Clamp(free, _lower[j], _upper[j]);
            bound += ((_curvature[j] * value / 2) - _prices[j]) * value;
        }

        ReadOnlySpan<double> weights = _values.AsSpan(0, _count);
        return Math.Max(Math.Abs(1 - (bound / ObjectiveAt(weights))), Math.Abs(1 - Kernels.Sum(weights)));
    }

    /// <summary>One Newton step towards the point at which the barrier is this share of what it is now. Returns its length.</summary>
    [MethodImpl(Kernels.Hot)]
    private double Step(double share)
    {
        int size = _values.Length;
        double barrier = 0;
        for (int j = 0; j < size; j++)
        {
            barrier += share * ((_fromLower[j] * (_values[j] - _lower[j])) + (_fromUpper[j] * (_upper[j] - _values[j]))) / (2 * size);
        }

        double[] ease = new double[size], move = new double[size], reached = new double[size];
        for (int j = 0; j < size; j++)
        {
            (double below, double above) = (_values[j] - _lower[j], _upper[j] - _values[j]);
            ease[j] = 1 / (_curvature[j] + (_fromLower[j] / below) + (_fromUpper[j] / above));
            move[j] = ease[j] * (_prices[j] - (_curvature[j] * _values[j]) + (barrier / below) - (barrier / above));
            reached[j] = _values[j] + move[j];
        }

        double[] change = Shortfalls(reached), repriced = new double[size];
        Factor(ease);
        _normal.Solve(change);
        Price(change, repriced);
        double[] lowerMove = new double[size], upperMove = new double[size];
        double steepest = ToBoundary;
        for (int j = 0; j < size; j++)
        {
            (double below, double above) = (_values[j] - _lower[j], _upper[j] - _values[j]);
            move[j] += ease[j] * repriced[j];
            lowerMove[j] = ((barrier - (_fromLower[j] * move[j])) / below) - _fromLower[j];
            upperMove[j] = ((barrier + (_fromUpper[j] * move[j])) / above) - _fromUpper[j];
            steepest = Math.Max(steepest, Math.Max(-move[j] / below, move[j] / above));
            steepest = Math.Max(steepest, Math.Max(-lowerMove[j] / _fromLower[j], -upperMove[j] / _fromUpper[j]));
        }

        double length = ToBoundary / steepest;
        Kernels.AddScaled(_values, length, move);
        Kernels.AddScaled(_fromLower, length, lowerMove);
        Kernels.AddScaled(_fromUpper, length, upperMove);
        Kernels.AddScaled(_multipliers, length, change);
        Price(_multipliers, _prices);
        return length;
    }

    /// <summary>b - B v, for the constraints B v = b.</summary>
    private double[] Shortfalls(double[] values)
    {
        double[] gaps = Imbalances(values);
        return
        [
            .. gaps.Concat(gaps.Select(gap => -gap)).Select((gap, k) => values[_count] - gap - values[_count + 1 + k]),
            1 - Kernels.Sum(values.AsSpan(0, _count)),
        ];
    }

    /// <summary>prices = Bᵀ y.</summary>
    private void Price(double[] y, double[] prices)
    {
        _points.Multiply([y[^1], .. Enumerable.Range(0, _features).Select(k => y[k] - y[_features + k])], prices);
        prices[_count] = -Kernels.Sum(y.AsSpan(..^1));
        y.AsSpan(..^1).CopyTo(prices.AsSpan(_count + 1));
    }

    /// <summary>Factors B diag(ease) Bᵀ.</summary>
    [MethodImpl(Kernels.Hot)]
    private void Factor(double[] ease)
    {
        int sides = 2 * _features;
        _points.Moments(ease, _moments);
        RowMatrix matrix = _normal.Matrix;
        matrix.Reset(sides + 1, sides + 1);
        for (int k = 0; k < sides; k++)
        {
            for (int l = k; l < sides; l++)
            {
                matrix[k, l] =
                    ((k < _features == l < _features ? 1 : -1) * _moments[1 + (k % _features), 1 + (l % _features)]) + ease[_count];
            }

            matrix[k, k] += ease[_count + 1 + k];
            matrix[k, sides] = (k < _features ? 1 : -1) * _moments[0, 1 + (k % _features)];
        }

        matrix[sides, sides] = _moments[0, 0];
        _normal.Factor(tolerance: 1e-15);
    }
}
