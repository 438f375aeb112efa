using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Ceteris.Numerics;

/// <summary>
/// The early-stopped Frank-Wolfe method behind published SDID figures: a short run, a rounding of small weights to zero,
/// and a long run. It exists to reproduce those figures, and reports the gap that it leaves. It takes no linear costs.
/// </summary>
internal sealed class FrankWolfeSolver : ISimplexSolver
{
    private const int ShortRun = 100, LongRun = 10_000;

    private readonly RowMatrix _points = new();
    private readonly Scratch<int> _owners = new();
    private readonly Scratch<double> _weights = new(), _gradient = new(), _residual = new(), _move = new();
    private readonly Scratch<double> _counts = new(), _perCount = new();

    /// <summary>A run stops when a step lowers the objective by no more than this.</summary>
    public double LeastDecrease { get; set; }

    public SolverReport Solve(in SimplexProblem problem, Span<double> weights)
    {
        Span<double> copies = ExpandCopies(problem);
        int steps = Run(problem, ShortRun);

        double cutoff = TensorPrimitives.Max<double>(_perCount.Span) / 4;
        for (int k = 0; k < copies.Length; k++)
        {
            copies[k] = _perCount.Span[k] <= cutoff ? 0 : copies[k];
        }

        TensorPrimitives.Divide(copies, Kernels.Sum(copies), copies);
        steps += Run(problem, LongRun);

        weights.Clear();
        for (int k = 0; k < copies.Length; k++)
        {
            weights[_owners.Span[k]] += copies[k];
        }

        double objective = Objective(problem.Ridge);
        int vertex = SteepestVertex(problem.Ridge);
        double gap = objective > 0 ? Math.Max(0, 2 * (objective - _gradient.Span[vertex])) / objective : 0;
        return new SolverReport(gap <= SimplexSolver.Tolerance, steps, gap);
    }

    /// <summary>
    /// Writes each point out as often as it counts, since the path of the method depends on it. Fractional counts stay with their points.
    /// </summary>
    private Span<double> ExpandCopies(in SimplexProblem problem)
    {
        bool whole = problem.Counts.IsEmpty || TensorPrimitives.IsIntegerAll(problem.Counts);
        int total = problem.Counts.IsEmpty || !whole ? problem.Points.Rows : (int)Kernels.Sum(problem.Counts);
        _points.Reshape(total, problem.Points.Columns);
        Span<int> owners = _owners.Take(total);
        Span<double> weights = _weights.Take(total), counts = _counts.Take(total);
        bool warm = Kernels.Sum(problem.StartWeights) > 0;
        for (int j = 0, k = 0; j < problem.Points.Rows; j++)
        {
            for (int copy = 0; copy < (whole ? problem.Count(j) : 1); copy++, k++)
            {
                problem.Points.Row(j).CopyTo(_points.Row(k));
                owners[k] = j;
                counts[k] = whole ? 1 : problem.Count(j);
                weights[k] = warm ? problem.StartWeights[j] : counts[k];
            }
        }

        TensorPrimitives.Divide(weights, Kernels.Sum(weights), weights);
        _gradient.Take(total);
        _perCount.Take(total);
        _residual.Take(_points.Columns);
        _move.Take(_points.Columns);
        return weights;
    }

    [MethodImpl(Kernels.Hot)]
    private int Run(in SimplexProblem problem, int mostSteps)
    {
        Span<double> weights = _weights.Span, residual = _residual.Span, move = _move.Span;
        Span<double> counts = _counts.Span, perCount = _perCount.Span;
        TensorPrimitives.Divide(weights, counts, perCount);
        Kernels.CombineRows(_points, weights, residual);
        double ridge = problem.Ridge, previous = 0;
        for (int step = 1; ; step++)
        {
            problem.Cancellation.ThrowIfCancellationRequested();
            int vertex = SteepestVertex(ridge);
            Kernels.Difference(_points.Row(vertex), residual, move);
            double slope = _gradient.Span[vertex] - Kernels.Dot(_gradient.Span, weights);
            double curvature = Kernels.Dot(move, move)
                + (ridge * (Kernels.Dot(weights, perCount) - (2 * perCount[vertex]) + (1 / counts[vertex])));
            double length = curvature > 0 ? Math.Clamp(-slope / curvature, 0, 1) : 0;

            TensorPrimitives.Multiply(weights, 1 - length, weights);
            weights[vertex] += length;
            TensorPrimitives.Divide(weights, counts, perCount);
            Kernels.AddScaled(residual, length, move);

            double objective = Objective(ridge);
            if (step == mostSteps || (step >= 2 && previous - objective <= LeastDecrease))
            {
                return step;
            }

            previous = objective;
        }
    }

    private int SteepestVertex(double ridge)
    {
        Kernels.DotRows(_points, _residual.Span, _gradient.Span);
        Kernels.AddScaled(_gradient.Span, ridge, _perCount.Span);
        return Math.Max(0, _gradient.Span.IndexOf(TensorPrimitives.Min<double>(_gradient.Span)));
    }

    private double Objective(double ridge) =>
        Kernels.Dot(_residual.Span, _residual.Span) + (ridge * Kernels.Dot(_weights.Span, _perCount.Span));
}
