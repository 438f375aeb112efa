using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>
/// Solves a <see cref="SimplexProblem"/> without its ridge, after Wolfe (1976), "Finding the nearest point in a polytope".
/// </summary>
/// <remarks>
/// The active points stay affinely independent, so their Gram matrix plus a constant has a Cholesky factor. Gradients come
/// from the points and not from that factor, so each step also corrects the rounding of the one before.
/// </remarks>
internal sealed class ActiveSetMethod
{
    /// <summary>The rounding error of a gradient, as a share of the product of the lengths that enter it.</summary>
    public const double Rounding = 4e-15;

    private const double DependenceTolerance = 1e-14;
    private const int MostStalls = 4;

    // Among this many points for each dimension, a pass over all of them also lists the next best, which the next steps try first.
    private const int ManyPoints = 8, ListedPerDimension = 2;

    // The list is renewed once its best point promises less than this share of what the best one did when it was made.
    private const double StaleShare = 0.05;

    // Promises this near to rounding are left to the passes over all points.
    private const double ListMargin = 1e-9;

    private readonly GrowingCholesky _factor = new();
    private readonly Scratch<int> _active = new();
    private readonly Scratch<double> _gradient = new(), _residual = new(), _step = new(), _ones = new(), _local = new();
    private readonly Shortlist _shortlist = new();
    private readonly Scratch<int> _listed = new();
    private readonly Scratch<double> _shortfalls = new();
    private double _lift;

    /// <summary>Half the objective's gradient, p_j · u + d_j, at the last solution.</summary>
    public ReadOnlySpan<double> Gradient => _gradient.Span;

    /// <summary>The residual u = Σ w_j p_j at the last solution.</summary>
    public ReadOnlySpan<double> Residual => _residual.Span;

    private Span<int> Active => _active.Span[.._factor.Size];

    /// <summary>Finds the weights, given the points' lengths and a typical squared length, and returns the steps taken.</summary>
    [MethodImpl(Kernels.Hot)]
    public int Solve(in SimplexProblem problem, ReadOnlySpan<double> lengths, double scale, Span<double> weights)
    {
        Start(problem, lengths, scale, weights);
        Span<double> gradient = _gradient.Span;
        double best = double.PositiveInfinity;
        int steps = 0, stalls = 0, mostSteps = 100 + (50 * _active.Span.Length);
        while (true)
        {
            problem.Cancellation.ThrowIfCancellationRequested();
            DescendOnActive(problem, weights);
            double objective = UpdateGradient(problem, weights);
            stalls = objective < best ? 0 : stalls + 1;
            best = Math.Min(best, objective);

            int entering = MostViolating(lengths, weights, out bool stationary);
            if (++steps >= mostSteps || stalls >= MostStalls || (entering < 0 && stationary))
            {
                return steps;
            }

            if (entering >= 0 && !TryActivate(problem, lengths, entering))
            {
                Exchange(problem, lengths, entering, gradient, weights);
            }
            else if (entering >= 0 && lengths.Length > ManyPoints * (problem.Points.Columns + 8))
            {
                steps += StepThroughShortlist(problem, lengths, weights);
            }
        }
    }

    /// <summary>
    /// Takes steps among the points that promised most in the last pass, while they still promise much. Returns their number.
    /// </summary>
    [MethodImpl(Kernels.Hot)]
    private int StepThroughShortlist(in SimplexProblem problem, ReadOnlySpan<double> lengths, Span<double> weights)
    {
        Span<double> shortfalls = _shortfalls.Take(lengths.Length);
        double level = Kernels.Dot(weights, Gradient), reach = Kernels.Dot(weights, lengths);
        TensorPrimitives.Add(lengths, reach, shortfalls);
        TensorPrimitives.Subtract(Gradient, level, _gradient.Span);
        TensorPrimitives.Divide(Gradient, shortfalls, shortfalls);
        Span<int> listed = _listed.Take(ListedPerDimension * (problem.Points.Columns + 8));
        listed = listed[.._shortlist.Least(shortfalls, bound: 0, listed)];
        double least = Math.Max(-StaleShare * TensorPrimitives.Min<double>(shortfalls), ListMargin * reach);
        for (int steps = 0; ; steps++)
        {
            DescendOnActive(problem, weights);
            UpdateResidual(problem, weights);
            level = Kernels.Dot(Residual, Residual);
            foreach (int j in Active)
            {
                level += weights[j] * problem.Cost(j);
            }

            (int entering, double most) = (-1, least);
            foreach (int j in listed)
            {
                double promise = (level - Kernels.Dot(Residual, problem.Points.Row(j)) - problem.Cost(j)) / (reach + lengths[j]);
                (entering, most) = promise > most && weights[j] == 0 ? (j, promise) : (entering, most);
            }

            if (entering < 0 || steps == listed.Length || !TryActivate(problem, lengths, entering))
            {
                return steps;
            }
        }
    }

    private void Start(in SimplexProblem problem, ReadOnlySpan<double> lengths, double scale, Span<double> weights)
    {
        int count = problem.Points.Rows, capacity = Math.Min(count, problem.Points.Columns + 1);
        _lift = scale;
        _factor.Reset(capacity);
        _active.Take(capacity);
        _step.Take(capacity);
        _ones.Take(capacity);
        _local.Take(capacity);
        _gradient.Take(count);
        _residual.Take(problem.Points.Columns);
        weights.Clear();

        // From any other start, the weights would only tend to a point that is the target itself, and never arrive.
        (int nearest, double least) = BestSinglePoint(problem, lengths);
        ReadOnlySpan<double> start = least > Rounding * scale ? problem.StartWeights : default;
        double total = 0;
        if (!start.IsEmpty && Kernels.CountNonZero(start) <= capacity)
        {
            for (int j = 0; j < count; j++)
            {
                if (start[j] > 0 && TryActivate(problem, lengths, j))
                {
                    total += weights[j] = start[j];
                }
            }
        }

        if (total == 0)
        {
            TryActivate(problem, lengths, nearest);
            total = weights[nearest] = 1;
        }

        foreach (int j in Active)
        {
            weights[j] /= total;
        }
    }

    private static (int Point, double Objective) BestSinglePoint(in SimplexProblem problem, ReadOnlySpan<double> lengths)
    {
        (int point, double least) = (0, double.PositiveInfinity);
        for (int j = 0; j < lengths.Length; j++)
        {
            double objective = (lengths[j] * lengths[j]) + (2 * problem.Cost(j));
            if (objective < least)
            {
                (point, least) = (j, objective);
            }
        }

        return (point, least);
    }

    [MethodImpl(Kernels.Hot)]
    private bool TryActivate(in SimplexProblem problem, ReadOnlySpan<double> lengths, int point)
    {
        Span<double> products = _step.Span;
        ReadOnlySpan<int> active = Active;
        for (int k = 0; k < active.Length; k++)
        {
            products[k] = Kernels.Dot(problem.Points.Row(point), problem.Points.Row(active[k])) + _lift;
        }

        if (!_factor.TryAppend(products, (lengths[point] * lengths[point]) + _lift, DependenceTolerance))
        {
            return false;
        }

        Active[^1] = point;
        return true;
    }

    /// <summary>Moves to the minimum over the active points' hull, dropping each point whose weight reaches zero.</summary>
    [MethodImpl(Kernels.Hot)]
    private void DescendOnActive(in SimplexProblem problem, Span<double> weights)
    {
        UpdateResidual(problem, weights);
        Span<double> gradient = _local.Span;
        for (int k = 0; k < Active.Length; k++)
        {
            gradient[k] = Kernels.Dot(problem.Points.Row(Active[k]), Residual) + problem.Cost(Active[k]);
        }

        while (true)
        {
            int size = Active.Length;
            Span<double> step = _step.Span[..size], ones = _ones.Span[..size];
            ones.Fill(1);
            for (int k = 0; k < size; k++)
            {
                step[k] = gradient[0] - gradient[k];
            }

            _factor.SolveLower(step);
            _factor.SolveLower(ones);
            Kernels.AddScaled(step, -Kernels.Dot(step, ones) / Kernels.Dot(ones, ones), ones);
            _factor.SolveUpper(step);

            (int leaving, double length) = Advance(step, weights, longest: 1);
            if (leaving < 0)
            {
                return;
            }

            // Along a Newton step the differences between the active gradients shrink in proportion.
            gradient[(leaving + 1)..size].CopyTo(gradient[leaving..]);
            for (int k = 0; k < size - 1; k++)
            {
                gradient[k] *= 1 - length;
            }
        }
    }

    /// <summary>Moves along a step until a weight reaches zero, and then drops that point.</summary>
    [MethodImpl(Kernels.Hot)]
    private (int Leaving, double Length) Advance(ReadOnlySpan<double> step, Span<double> weights, double longest)
    {
        Span<int> active = Active;
        (int leaving, double length) = (-1, longest);
        for (int k = 0; k < active.Length; k++)
        {
            if (step[k] < 0 && weights[active[k]] <= -length * step[k])
            {
                (leaving, length) = (k, weights[active[k]] / -step[k]);
            }
        }

        for (int k = 0; k < active.Length; k++)
        {
            weights[active[k]] = k == leaving ? 0 : Math.Max(0, weights[active[k]] + (length * step[k]));
        }

        if (leaving >= 0)
        {
            active[(leaving + 1)..].CopyTo(active[leaving..]);
            _factor.Remove(leaving);
        }

        return (leaving, length);
    }

    /// <summary>Brings in a point that is an affine mix of the active ones, by moving weight from that mix to it.</summary>
    private void Exchange(
        in SimplexProblem problem, ReadOnlySpan<double> lengths, int point, ReadOnlySpan<double> gradient, Span<double> weights)
    {
        Span<double> step = _step.Span[..Active.Length];
        _factor.SolveUpper(step);
        double total = Kernels.Sum(step), slope = gradient[point];
        for (int k = 0; k < step.Length; k++)
        {
            step[k] /= -total;
            slope += step[k] * gradient[Active[k]];
        }

        if (!(total > 0 && slope < 0))
        {
            return;
        }

        double moved = Advance(step, weights, double.PositiveInfinity).Length;
        weights[point] = TryActivate(problem, lengths, point) ? moved : 0;
    }

    [MethodImpl(Kernels.Hot)]
    private void UpdateResidual(in SimplexProblem problem, Span<double> weights)
    {
        double total = 0;
        foreach (int j in Active)
        {
            total += weights[j];
        }

        Span<double> residual = _residual.Span;
        residual.Clear();
        foreach (int j in Active)
        {
            weights[j] /= total;
            Kernels.AddScaled(residual, weights[j], problem.Points.Row(j));
        }
    }

    private double UpdateGradient(in SimplexProblem problem, Span<double> weights)
    {
        UpdateResidual(problem, weights);
        Kernels.DotRows(problem.Points, Residual, _gradient.Span);
        double objective = Kernels.Dot(Residual, Residual);
        if (!problem.Costs.IsEmpty)
        {
            Kernels.AddScaled(_gradient.Span, 1, problem.Costs);
            objective += 2 * Kernels.Dot(problem.Costs, weights);
        }

        return objective;
    }

    /// <summary>By how much a point's gradient lies below the level, beyond rounding.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Excess(double level, double reach, double gradient, double length) =>
        level - gradient - (Rounding * ((reach * (reach + length)) + level));

    /// <summary>The idle point that promises most beyond rounding, or -1; and whether the active gradients are level.</summary>
    [MethodImpl(Kernels.Hot)]
    private int MostViolating(ReadOnlySpan<double> lengths, ReadOnlySpan<double> weights, out bool stationary)
    {
        ReadOnlySpan<double> gradient = Gradient;
        double level = Kernels.Dot(weights, gradient), reach = Kernels.Dot(weights, lengths), most = 0;
        int entering = -1;
        stationary = true;
        for (int j = 0; j < gradient.Length; j++)
        {
            double excess = Excess(level, reach, gradient[j], lengths[j]);
            if (excess > most * (reach + lengths[j]) && weights[j] == 0 && !Active.Contains(j))
            {
                (entering, most) = (j, excess / (reach + lengths[j]));
            }
        }

        foreach (int j in Active)
        {
            stationary &= Excess(level, reach, gradient[j], lengths[j]) <= 0;
        }

        return entering;
    }
}
