using Ceteris.Numerics;

namespace Ceteris.SyntheticControls;

/// <summary>
/// Weights on the simplex that follow a series in chosen periods. Each fit starts from the last, so one serves one thread.
/// </summary>
internal sealed class HullWeights(DonorPool pool, int[] periods, CancellationToken cancellation)
{
    private readonly SimplexSolver _solver = new();
    private readonly RowMatrix _points = new(pool.Count, periods.Length);
    private readonly double[] _target = new double[periods.Length], _costs = new double[pool.Count];
    private RowMatrix? _donors;
    private double[]? _last;

    public bool Intercept { get; init; }

    public double Ridge { get; init; }

    /// <summary>How many donors each one counts for under the ridge; by default one.</summary>
    public double[]? Counts { get; init; }

    /// <summary>Fits a series that has a value for each period of the panel.</summary>
    /// <param name="target">The series.</param>
    /// <param name="penalty">The λ of Abadie and L'Hour (2021), which charges each donor for its own squared distance.</param>
    public DonorFit Fit(ReadOnlySpan<double> target, double penalty = 0)
    {
        _donors ??= pool.In(periods, Intercept);
        DonorPool.Pick(target, periods, Intercept, _target);
        for (int j = 0; j < pool.Count; j++)
        {
            Kernels.Difference(_donors.Row(j), _target, _points.Row(j));
            _costs[j] = penalty > 0 ? penalty / 2 * Kernels.Dot(_points.Row(j), _points.Row(j)) : 0;
        }

        var weights = new double[pool.Count];
        var problem = new SimplexProblem
        {
            Points = _points,
            Ridge = Ridge,
            Counts = Counts,
            Costs = penalty > 0 ? _costs : null,
            StartWeights = _last,
            Cancellation = cancellation,
        };
        SolverReport report = _solver.Solve(problem, weights);
        return pool.Fit(_last = weights, target, periods, Intercept) with { Report = report };
    }
}
