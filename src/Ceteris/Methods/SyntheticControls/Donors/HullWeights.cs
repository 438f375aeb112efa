using Ceteris.Numerics;

namespace Ceteris.SyntheticControls;

/// <summary>
/// Weights on the simplex that follow a series in chosen periods. Each fit starts from the last, so one serves one thread.
/// </summary>
internal sealed class HullWeights(DonorPool pool, int[] periods, CancellationToken cancellation)
{
    private readonly SimplexSolver _solver = new();
    private readonly RowMatrix _points = new(pool.Count, periods.Length);
    private readonly double[] _target = new double[periods.Length];
    private RowMatrix? _donors;
    private double[]? _last;

    public bool Intercept { get; init; }

    public double Ridge { get; init; }

    /// <summary>How many donors each one counts for under the ridge; by default one.</summary>
    public double[]? Counts { get; init; }

    /// <summary>Fits a series that has a value for each period of the panel.</summary>
    public DonorFit Fit(ReadOnlySpan<double> target)
    {
        _donors ??= !Intercept && periods.SequenceEqual(Enumerable.Range(0, pool.Outcomes.Columns))
            ? pool.Outcomes
            : pool.In(periods, Intercept);
        DonorPool.Pick(target, periods, Intercept, _target);
        Kernels.RowsLess(_donors, _target, _points);
        var weights = new double[pool.Count];
        var problem = new SimplexProblem
        {
            Points = _points,
            Ridge = Ridge,
            Counts = Counts,
            StartWeights = _last,
            Cancellation = cancellation,
        };
        SolverReport report = _solver.Solve(problem, weights);
        return pool.Fit(_last = weights, target, periods, Intercept) with { Report = report };
    }
}
