using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.SyntheticControls;

/// <summary>The donors of the units that start in one period, with their past outcomes less their own means, latest first.</summary>
internal sealed class PooledCohort
{
    public PooledCohort(Panel panel, int start, int[] donors)
    {
        Lags = [.. Enumerable.Range(0, start).Reverse()];
        Pool = new DonorPool(panel, donors);
        Past = Pool.In(Lags, centre: true);
    }

    /// <summary>The periods before the start, latest first, so that cohorts line up in event time.</summary>
    public int[] Lags { get; }

    public DonorPool Pool { get; }

    public RowMatrix Past { get; }
}

/// <summary>One treated unit's part of the pooled problem: its weights, and the gaps e that they leave before its start.</summary>
internal sealed class PooledUnit
{
    private readonly double[] _past;
    private double[] _spare;

    public PooledUnit(Panel panel, int unit, PooledCohort cohort)
    {
        (Unit, Cohort) = (unit, cohort);
        (_past, Gaps) = (new double[cohort.Lags.Length], new double[cohort.Lags.Length]);
        (Weights, _spare) = (new double[cohort.Pool.Count], new double[cohort.Pool.Count]);
        DonorPool.Pick(panel.Outcomes(unit), cohort.Lags, centre: true, _past);
    }

    public int Unit { get; }

    public PooledCohort Cohort { get; }

    public double[] Weights { get; private set; }

    /// <summary>The weighted donors less the unit, latest first.</summary>
    public double[] Gaps { get; }

    public double Squares => Kernels.Dot(Gaps, Gaps);

    /// <summary>Minimises b |e|² + 2 u · e + λ |w|², in which the price u is a linear cost on each donor.</summary>
    [MethodImpl(Kernels.Hot)]
    public SolverReport Solve(double b, double[] u, double lambda, Workspace work)
    {
        RowMatrix points = Kernels.RowsLess(Cohort.Past, _past, work.Points);
        Span<double> costs = work.Costs.Take(Weights.Length);
        Kernels.DotRows(points, u.AsSpan(0, Gaps.Length), costs);
        TensorPrimitives.Subtract(costs, TensorPrimitives.Min<double>(costs), costs);
        TensorPrimitives.Divide(costs, b, costs);

        (Weights, _spare) = (_spare, Weights);
        var problem = new SimplexProblem
        {
            Points = points,
            Ridge = lambda / b,
            Costs = costs,
            StartWeights = _spare,
            Cancellation = work.Cancellation,
        };
        SolverReport report = work.Solver.Solve(problem, Weights);
        Kernels.CombineRows(Cohort.Past, Weights, Gaps);
        Kernels.AddScaled(Gaps, -1, _past);
        return report;
    }

    /// <summary>
    /// Where the donors in use span the whole past, many weights leave the same gaps, and a price leaves the choice among them
    /// to rounding. This takes the most even.
    /// </summary>
    public SolverReport Even(Workspace work)
    {
        if (Weights.Length <= Gaps.Length || Weights.Length - Weights.AsSpan().Count(0) < Gaps.Length)
        {
            return SolverReport.ClosedForm;
        }

        RowMatrix points = Kernels.RowsLess(Cohort.Past, [.. _past.Zip(Gaps, (outcome, gap) => outcome + gap)], work.Points);
        SolverReport report = work.Solver.Solve(new SimplexProblem { Points = points, Cancellation = work.Cancellation }, Weights);
        return report with { PerfectFit = true };
    }

    /// <summary>Adds -de/du = C (C + λ / b)⁻¹ / b to an upper triangle, with C the centred Gram matrix of the donors in use.</summary>
    [MethodImpl(Kernels.Hot)]
    public void AddResponse(double b, double lambda, RowMatrix sum)
    {
        int[] used = [.. Enumerable.Range(0, Weights.Length).Where(j => Weights[j] > 0)];
        var support = new RowMatrix(used.Length, Gaps.Length);
        for (int k = 0; k < used.Length; k++)
        {
            Cohort.Past.Row(used[k]).CopyTo(support.Row(k));
        }

        RidgeRegression spread = new RegressionCorrection(support).Regression;
        for (int k = 0; k < spread.Rank; k++)
        {
            Span<double> direction = spread.Right.Row(k);
            double response = spread.Squares[k] / ((b * spread.Squares[k]) + lambda);
            for (int t = 0; t < direction.Length; t++)
            {
                Kernels.AddScaled(sum.Row(t)[t..direction.Length], response * direction[t], direction[t..]);
            }
        }
    }

    /// <summary>The storage that the units of one problem use in turn.</summary>
    public sealed record Workspace(CancellationToken Cancellation)
    {
        public SimplexSolver Solver { get; } = new();

        public RowMatrix Points { get; } = new();

        public Scratch<double> Costs { get; } = new();
    }
}
