namespace Ceteris.Numerics;

/// <summary>
/// Minimise |Σ w_j p_j|² + 2 Σ d_j w_j + η Σ w_j² / c_j over weights that are non-negative and sum to one.
/// </summary>
/// <remarks>
/// To fit a target b by columns a_j, take p_j = a_j - b; to allow an intercept, centre each p_j. A count c_j stands for
/// that many copies of a point, and w_j is then their total weight.
/// </remarks>
internal readonly ref struct SimplexProblem
{
    /// <summary>The points p_j, one a row.</summary>
    public required RowMatrix Points { get; init; }

    /// <summary>The ridge η. Where it leaves several optima, the one of least norm is taken.</summary>
    public double Ridge { get; init; }

    /// <summary>The positive counts c_j; empty for all ones.</summary>
    public ReadOnlySpan<double> Counts { get; init; }

    /// <summary>The non-negative linear costs d_j; empty for none.</summary>
    public ReadOnlySpan<double> Costs { get; init; }

    /// <summary>The weights that solve a nearby problem; empty for none. They need not sum to one.</summary>
    public ReadOnlySpan<double> StartWeights { get; init; }

    /// <summary>The residual Σ w_j p_j of a nearby problem; empty for none.</summary>
    public ReadOnlySpan<double> StartResidual { get; init; }

    /// <summary>The spread of the points, if it is known. It saves forming it where most of them take weight.</summary>
    public IPointScatter? Scatter { get; init; }

    public CancellationToken Cancellation { get; init; }

    public double Count(int point) => Counts.IsEmpty ? 1 : Counts[point];

    public double Cost(int point) => Costs.IsEmpty ? 0 : Costs[point];
}

/// <summary>How a solver ended.</summary>
/// <param name="Converged">Whether the gap is within <see cref="SimplexSolver.Tolerance"/>.</param>
/// <param name="Iterations">The steps taken.</param>
/// <param name="Gap">The duality gap: a bound on the objective's distance from its minimum, as a share of the objective.</param>
/// <param name="PerfectFit">Whether the target lies inside the points' hull, so that only the ridge picks the weights.</param>
internal readonly record struct SolverReport(bool Converged, int Iterations, double Gap, bool PerfectFit = false)
{
    /// <summary>The report of a fit that has nothing to optimise.</summary>
    public static SolverReport ClosedForm => new(true, 0, 0);

    /// <summary>The report of two problems solved for one fit.</summary>
    public SolverReport And(SolverReport other) => new(
        Converged && other.Converged, Iterations + other.Iterations, Math.Max(Gap, other.Gap), PerfectFit || other.PerfectFit);
}
