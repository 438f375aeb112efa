using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>
/// Minimises wᵀ (G + η) w over weights that are non-negative and sum to one, given only the Gram matrix G of the points. That is
/// far quicker than <see cref="SimplexSolver"/> where the points are long. But products have lost half of the points' digits, so it
/// declines a fit that is close to perfect, points that are nearly dependent, and ties. An instance serves one thread.
/// </summary>
/// <remarks>The weights are in proportion to the x ≥ 0 that minimises xᵀ (G + η) x - 2 Σ x_j, which an active set finds.</remarks>
internal sealed class GramSimplex
{
    // As shares of the product of two lengths: the least objective and pivot that leave eleven digits, and the margin for a tie.
    private const double LeastObjective = 1e-4, LeastPivot = 1e-5, TieMargin = 1e-11;

    private readonly GrowingCholesky _factor = new();
    private readonly Scratch<int> _active = new();
    private readonly Scratch<double> _goal = new(), _slopes = new();

    private Span<int> Active => _active.Span[.._factor.Size];

    /// <summary>Finds the weights and reports on them, or returns nothing and leaves them undefined.</summary>
    /// <param name="gram">Both triangles of G.</param>
    /// <param name="lengths">For each point, the length that the rounding of its products is relative to.</param>
    /// <param name="ridge">The ridge η.</param>
    /// <param name="start">The weights that solve a nearby problem.</param>
    /// <param name="weights">The solution.</param>
    [MethodImpl(Kernels.Hot)]
    public SolverReport? TrySolve(
        RowMatrix gram, ReadOnlySpan<double> lengths, double ridge, ReadOnlySpan<double> start, Span<double> weights)
    {
        _factor.Reset(weights.Length);
        _active.Take(weights.Length);
        _goal.Take(weights.Length);
        Span<double> slopes = _slopes.Take(weights.Length);
        for (int j = 0; j < start.Length; j++)
        {
            if (start[j] > 0 && !TryActivate(gram, lengths, ridge, j))
            {
                return null;
            }
        }

        start.CopyTo(weights);
        for (int steps = 1; steps <= 3 * weights.Length; steps++)
        {
            Descend(weights);
            Kernels.CombineRows(gram, weights, slopes);
            Kernels.AddScaled(slopes, ridge, weights);
            int entering = SteepestIdle(slopes, weights);
            if (entering < 0 || slopes[entering] >= 1)
            {
                return Accept(slopes, lengths, weights, steps);
            }

            if (!TryActivate(gram, lengths, ridge, entering))
            {
                break;
            }
        }

        return null;
    }

    private static int SteepestIdle(ReadOnlySpan<double> slopes, ReadOnlySpan<double> x)
    {
        (int steepest, double least) = (-1, double.PositiveInfinity);
        for (int j = 0; j < slopes.Length; j++)
        {
            if (slopes[j] < least && x[j] == 0)
            {
                (steepest, least) = (j, slopes[j]);
            }
        }

        return steepest;
    }

    /// <summary>Turns x into weights, if rounding can have swayed neither the gap nor the choice of points.</summary>
    [MethodImpl(Kernels.Hot)]
    private static SolverReport? Accept(ReadOnlySpan<double> slopes, ReadOnlySpan<double> lengths, Span<double> x, int steps)
    {
        double total = Kernels.Sum(x), level = Kernels.Dot(x, slopes) / total, reach = Kernels.Dot(x, lengths), lowest = level;
        for (int j = 0; j < x.Length; j++)
        {
            if (!(x[j] > 0 ? level > LeastObjective * reach * lengths[j] : slopes[j] - level > TieMargin * (level + (reach * lengths[j]))))
            {
                return null;
            }

            (lowest, x[j]) = (Math.Min(lowest, slopes[j]), x[j] / total);
        }

        double gap = 2 * (level - lowest) / level;
        return gap <= SimplexSolver.Tolerance ? new SolverReport(true, steps, gap) : null;
    }

    private bool TryActivate(RowMatrix gram, ReadOnlySpan<double> lengths, double ridge, int point)
    {
        Span<double> products = _goal.Span;
        ReadOnlySpan<int> active = Active;
        for (int k = 0; k < active.Length; k++)
        {
            products[k] = gram[point, active[k]];
        }

        double diagonal = gram[point, point] + ridge;
        if (!_factor.TryAppend(products, diagonal, LeastPivot * lengths[point] * lengths[point] / Math.Abs(diagonal)))
        {
            return false;
        }

        Active[^1] = point;
        return true;
    }

    /// <summary>Moves to the minimum over the active points, dropping each one that reaches zero on the way.</summary>
    [MethodImpl(Kernels.Hot)]
    private void Descend(Span<double> x)
    {
        while (true)
        {
            Span<int> active = Active;
            Span<double> goal = _goal.Span[..active.Length];
            goal.Fill(1);
            _factor.SolveLower(goal);
            _factor.SolveUpper(goal);
            (int leaving, double length) = (-1, double.PositiveInfinity);
            for (int k = 0; k < goal.Length; k++)
            {
                double now = x[active[k]], share = now > 0 ? now / (now - goal[k]) : 0;
                if (goal[k] <= 0 && share < length)
                {
                    (leaving, length) = (k, share);
                }
            }

            for (int k = 0; k < goal.Length; k++)
            {
                ref double value = ref x[active[k]];
                value = leaving < 0 ? goal[k] : k == leaving ? 0 : Math.Max(0, value + (length * (goal[k] - value)));
            }

            if (leaving < 0)
            {
                return;
            }

            active[(leaving + 1)..].CopyTo(active[leaving..]);
            _factor.Remove(leaving);
        }
    }
}
